import { describe, expect, test } from "vitest";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { linkSodiumProgram, SODIUM_OUTPUT, sodiumLibrary } from "../support/real/libsodium.js";
import { linkSkiaProgram, skiaLibraries } from "../support/real/skia.js";
import { scratchDir } from "../support/scratch.js";

describe.each(MACOS_TARGETS)("the original libraries for $triple", (target) => {
  test.each([[[]], [["-dead_strip"]]])("libsodium computes the published vectors, linked with %j", async (flags) => {
    const program = await linkSodiumProgram(await scratchDir(target), [await sodiumLibrary()], { flags });
    expect(await program.run()).toBe(SODIUM_OUTPUT);
  });

  test("Skia draws the same with and without dead stripping", async () => {
    const dir = await scratchDir(target);
    const draw = async (flags) => (await linkSkiaProgram(dir, await skiaLibraries(), { flags })).run();
    const output = await draw([]);
    expect(await draw(["-dead_strip"])).toBe(output);

    const scenes = [...output.matchAll(/^(\S+) pixels=(\w+) colors=(\d+)$/gm)];
    const pixels = Object.fromEntries(scenes.map(([, name, hash]) => [name, hash]));
    expect(Object.keys(pixels).join(" ")).toBe("paths png jpeg webp sksl svg lottie-0 lottie-5 paragraph");
    expect(scenes.filter(([, , , colors]) => Number(colors) < 10)).toEqual([]);
    expect(pixels.png).toBe(pixels.paths);
    expect(pixels["lottie-5"]).not.toBe(pixels["lottie-0"]);
    expect(output).toContain("layout lines=4 ");
  });
});
