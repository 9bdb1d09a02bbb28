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

test.each([
  ["ios-arm64_arm64e", ["arm64", "arm64e"]],
  ["watchos-arm64_arm64_32_arm64e_armv7k", ["arm64", "arm64_32"]],
])("libsodium's %s slices merge and validate", async (identifier, architectures) => {
  const { output } = await merged(await scratchDir(), [await sodiumLibrary(identifier)], { keep, architectures });
  for (const arch of architectures) {
    expect(await definedGlobals(output, [`--arch=${arch}`])).toEqual(SODIUM_FUNCTIONS.map((name) => `_${name}`));
  }
});
