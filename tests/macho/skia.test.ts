import { createHash } from "node:crypto";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { loadCommands } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { sectionSizes } from "../support/macho/sections.js";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { unwindEntries } from "../support/macho/unwind-entries.js";
import { linkSkiaProgram, skiaLibraries, skiaProgramObject } from "../support/real/skia.js";
import { scratchDir } from "../support/scratch.js";
import { definedGlobals, symbols } from "../support/symbols.js";
import { LD64, runTool } from "../support/tools.js";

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

    test("follows a shuffled order of thousands of functions, and draws and unwinds the same", async () => {
      const dir = root.for(target);
      const names = await uniqueFunctions(await skiaLibraries(), target.arch);
      const digest = (name) => createHash("md5").update(name).digest("hex");
      const listed = names
        .map((name) => `${digest(name)}${name}`)
        .sort()
        .slice(0, 8000)
        .map((key) => key.slice(32));
      const symbolOrderFile = await dir.write(`${target.arch}.order`, listed.join("\n"));
      const options = { keep, architectures: [target.arch], symbolOrderFile, output: `${target.arch}.a` };
      const ordered = await merged(dir, await skiaLibraries(), options);
      const shuffled = await linkSkiaProgram(dir, [ordered.output], { flags: ["-dead_strip"] });

      const stuck = ordered.report.diagnostics.filter(({ code }) => code === "not-moved");
      expect(stuck).toEqual([]);
      const [inLibrary, inProgram] = await Promise.all(
        [ordered.output, shuffled.path].map((file) => functionNames(file)),
      );
      const merges = new Set(inLibrary);
      const moved = listed.filter((name) => merges.has(name));
      expect(moved.length).toBeGreaterThan(5000);
      expect(inLibrary.slice(0, moved.length)).toEqual(moved);
      // The app's own code comes first, its copies of inline functions included.
      const own = new Set(await functionNames(await skiaProgramObject(target)));
      const live = new Set(inProgram.filter((name) => merges.has(name) && !own.has(name)));
      const leading = moved.filter((name) => live.has(name));
      expect(leading.length).toBeGreaterThan(2000);
      expect([...live].slice(0, leading.length)).toEqual(leading);

      expect(await shuffled.run()).toBe(await program.run());
      const [before, after] = await Promise.all([program, shuffled].map(({ path }) => entriesByPlainName(path)));
      expect(after).toEqual(before);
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
      // Of the originals' copies of an inline function, ld64 does not always take the first, and each calls others.
      if (LD64) for (const name of await weakFunctions(await skiaLibraries(), target.arch)) names.delete(name);
      expect(names.size).toBeGreaterThan(10_000);
      expect([...names].filter((name) => `${before.get(name)}` !== `${after.get(name)}`)).toEqual([]);
    });
  });
});

/** In address order. */
async function functionNames(file) {
  return (await symbols(file)).filter(({ type, name }) => /t/i.test(type) && name[0] === "_").map(({ name }) => name);
}

/** The functions that have one definition and one name. */
async function uniqueFunctions(libraries, arch) {
  const listings = await Promise.all(
    libraries.map((path) => runTool("llvm-nm", ["--format=bsd", "-A", `--arch=${arch}`, path])),
  );
  const rows = [...listings.join("").matchAll(/^(.*) [tT] (_\S+)$/gm)];
  const counts = new Map();
  for (const key of rows.flatMap(([, place, name]) => [place, name])) counts.set(key, (counts.get(key) ?? 0) + 1);
  return rows.filter(([, place, name]) => counts.get(place) === 1 && counts.get(name) === 1).map(([, , name]) => name);
}

async function weakFunctions(libraries, arch) {
  const listings = await Promise.all(libraries.map((path) => runTool("llvm-nm", ["-mgU", `--arch=${arch}`, path])));
  return [...listings.join("").matchAll(/\(__TEXT,__text\) weak .* (_\S+)$/gm)].map(([, name]) => name);
}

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
