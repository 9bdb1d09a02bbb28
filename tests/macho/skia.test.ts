import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { loadCommands } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { sectionSizes } from "../support/macho/sections.js";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { unwindEntries } from "../support/macho/unwind-entries.js";
import { linkSkiaProgram, skiaLibraries, skiaProgramObject } from "../support/real/skia.js";
import { scratchDir } from "../support/scratch.js";
import { definedGlobals } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

/** Skia's classes and namespaces, and its allocator. The libraries that it bundles, such as libpng, are hidden. */
const keep = ["^__Z.*(Sk[A-Z0-9]|skottie|sksg|skia|sk_)"];
const TEXT = "__TEXT,__text";

describe("Skia's eight macOS libraries, merged by one call", () => {
  let root, output, report;
  const cleanups = [];
  afterAll(() => Promise.all(cleanups.map((remove) => remove())));
  beforeAll(async () => {
    root = await scratchDir(undefined, (remove) => cleanups.push(remove));
    ({ output, report } = await merged(root, await skiaLibraries(), { keep }));
  });

  test("both architectures merge with no warning, and the bundled libraries are hidden", async () => {
    expect(report.slices.map(({ architecture }) => architecture).sort()).toEqual(["arm64", "x86_64"]);
    expect(report.diagnostics.filter(({ severity }) => severity === "warning")).toEqual([]);
    const bundled = async (file) =>
      (await definedGlobals(file, ["--arch=arm64"])).filter(
        (name) => /png_|jpeg_|^_hb_/.test(name) && !name.startsWith("__Z"),
      );
    expect((await bundled((await skiaLibraries()).at(-1))).length).toBeGreaterThan(100);
    expect(await bundled(output)).toEqual([]);
  });

  describe.each(MACOS_TARGETS)("a dead-stripped program for $arch", (target) => {
    let original, program;
    beforeAll(async () => {
      const link = (libraries) => linkSkiaProgram(root.for(target), libraries, { flags: ["-dead_strip"] });
      [original, program] = await Promise.all([link(await skiaLibraries()), link([output])]);
    });

    test("draws what it draws with the originals", async () => {
      const [expected, drawn] = await Promise.all([original.run(), program.run()]);
      expect(expected).toContain("paragraph pixels=");
      expect(drawn).toBe(expected);
    });

    test("has within 5% as much code", async ({ annotate }) => {
      const [before, after] = await Promise.all([original, program].map(({ path }) => sectionSizes(path)));
      await annotate(`__text has ${after[TEXT]} bytes, and ${before[TEXT]} with the originals`);
      expect(Math.abs(after[TEXT] / before[TEXT] - 1)).toBeLessThan(0.05);
    });

    test("has the same unwind entry for each function", async () => {
      const [before, after] = await Promise.all([original, program].map(({ path }) => entriesByPlainName(path)));
      expect(before.size).toBeGreaterThan(10_000);
      // Where the app has the same inline function as the library hides, the program now has both copies.
      for (const name of await definedGlobals(await skiaProgramObject(target))) {
        const shared = (entry) => before.get(name)?.includes(entry);
        if (after.has(name)) after.set(name, [...new Set(after.get(name).filter(shared))]);
      }
      const names = new Set([...before.keys(), ...after.keys()]);
      expect([...names].filter((name) => `${before.get(name)}` !== `${after.get(name)}`)).toEqual([]);
    });
  });
});

/** The merge gives repeated local names a number, so those are compared as groups. */
async function entriesByPlainName(program) {
  const groups = new Map();
  for (const [name, entries] of Object.entries(await unwindEntries(program))) {
    const plain = name.replace(/(\.\d+)+$/, "");
    groups.set(plain, [...(groups.get(plain) ?? []), ...entries.map((entry) => JSON.stringify(entry))].sort());
  }
  return groups;
}

test("Skia's iOS libraries merge for arm64 and arm64e", async () => {
  const dir = await scratchDir();
  const { output, report } = await merged(dir, await skiaLibraries("ios-arm64_arm64e"), { keep });
  expect(report.slices).toMatchObject([
    { architecture: "arm64", platforms: ["iOS"] },
    { architecture: "arm64e", platforms: ["iOS"] },
  ]);
  await runTool("llvm-lipo", [output, "-thin", "arm64e", "-output", dir.path("arm64e.a")]);
  expect(await loadCommands(dir.path("arm64e.a"), /VERSION/)).toEqual([expect.stringContaining("platform ios ")]);
});
