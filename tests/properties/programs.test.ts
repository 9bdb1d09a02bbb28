import fc from "fast-check";
import { expect, test } from "vitest";
import { merged as mergedElf } from "../support/elf/merged.js";
import { HOST_ELF, linuxTarget } from "../support/elf/target.js";
import { merged as mergedMachO } from "../support/macho/merged.js";
import { MACOS_ARM64, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { symbols } from "../support/symbols.js";
import { LD64 } from "../support/tools.js";
import { DRIVER, generatedLibrary } from "./generated-program.js";

const MACH_O = { merged: mergedMachO, strip: "-dead_strip" };
const ELF = { merged: mergedElf, strip: "--gc-sections" };
const LINUX_ONLY = [
  { ...ELF, target: HOST_ELF.with({ compiler: "gcc", linker: "bfd" }), seed: 3 },
  { ...ELF, target: linuxTarget("arm"), seed: 4 },
];

test.each([
  { ...MACH_O, target: MACOS_X86_64, seed: 1 },
  { ...MACH_O, target: MACOS_ARM64, seed: 2 },
  ...(LD64 ? [] : LINUX_ONLY),
])("generated $target.triple programs print the same unmerged, merged, merged again and stripped", async (setting) => {
  const { target, merged, strip, seed } = setting;
  const dir = await scratchDir(target);
  const driver = await dir.object("driver.o", DRIVER);
  const printed = async (inputs: string[], ...flags: string[]) =>
    (await dir.link([driver, ...inputs], [], { flags: [strip, ...flags] })).run();
  const sameBehaviour = fc.asyncProperty(generatedLibrary, async (members) => {
    const objects = await Promise.all(members.map(([name, source]) => dir.object(name, source)));
    // ld64 warns that the originals differ in visibility.
    const expected = await printed(objects, ...(LD64 && merged === mergedMachO ? ["-w"] : []));
    const library = await dir.archive("libin.a", objects.toReversed());
    const once = await merged(dir, [library], { keep: ["^unit\\d$"] });
    expect(await printed([once.output])).toBe(expected);
    const twice = await merged(dir, [once.output], { keep: ["^unit0$"], output: "libtwice.a" });
    expect(await printed([twice.output])).toBe(expected);

    const cut = await merged(dir, [library], { keep: ["^unit\\d$"], deadStrip: true, output: "libcut.a" });
    // ELF cuts whole sections, and not every unit gives each function its own.
    const unused = (await symbols(cut.output)).filter(({ name }) => name.includes("unused"));
    if (merged === mergedMachO) expect(unused).toEqual([]);
    expect(await printed([cut.output])).toBe(expected);
    const least = { keep: ["^unit0$"], deadStrip: true, stripNames: true, output: "libleast.a" };
    for (const input of [library, cut.output])
      expect(await printed([(await merged(dir, [input], least)).output])).toBe(expected);
  });
  await fc.assert(sameBehaviour, { seed, numRuns: Number(process.env.ARWELD_PROPERTY_RUNS ?? 4), endOnFailure: true });
});
