import { describe, expect, test } from "vitest";
import { merged } from "../support/macho/merged.js";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { linkSodiumProgram, SODIUM_FUNCTIONS, SODIUM_OUTPUT, sodiumLibrary } from "../support/real/libsodium.js";
import { scratchDir } from "../support/scratch.js";
import { definedGlobals } from "../support/symbols.js";

const keep = [`^(${SODIUM_FUNCTIONS.join("|")})$`];

describe.each(MACOS_TARGETS)("libsodium for $triple", (target) => {
  test("computes the published vectors with ten functions kept", async () => {
    const dir = await scratchDir(target);
    const { output } = await merged(dir, [await sodiumLibrary()], { keep, architectures: [target.arch] });
    expect(await definedGlobals(output)).toEqual(SODIUM_FUNCTIONS.map((name) => `_${name}`));
    for (const flags of [[], ["-dead_strip"]]) {
      expect(await (await linkSodiumProgram(dir, [output], { flags })).run()).toBe(SODIUM_OUTPUT);
    }
  });
});
