import { expect, test } from "vitest";
import { merged } from "../support/elf/merged.js";
import { sections } from "../support/elf/tables.js";
import { ANDROID_ABIS, linkSkiaSharedLibrary, skiaAndroidLibraries } from "../support/real/skia-android.js";
import { scratchDir } from "../support/scratch.js";
import { definedGlobals } from "../support/symbols.js";

/** Skia's classes and namespaces, and its allocator. The libraries that it bundles, such as libpng, are hidden. */
const keep = ["^_Z.*(Sk[A-Z0-9]|skottie|sksg|skia|sk_)"];
const roots = [
  "_ZN8SkCanvas8drawPathERK6SkPathRK7SkPaint",
  "_ZN7skottie9Animation7Builder4makeEPKcm",
  "_ZN7skottie9Animation9seekFrameEdPN4sksg22InvalidationControllerE",
  "_ZN7SkCodec12MakeFromDataE5sk_spI6SkDataEP16SkPngChunkReader",
];

test.for(ANDROID_ABIS)("Skia for %s merges, and links into as small a shared library", async (abi, { annotate }) => {
  const dir = await scratchDir();
  const libraries = await skiaAndroidLibraries(abi);
  const { output, report } = await merged(dir, libraries, { keep });
  expect(report.diagnostics.filter(({ severity }) => severity === "warning")).toEqual([]);
  const globals = await definedGlobals(output);
  expect(globals.filter((name) => !name.startsWith("_Z"))).toEqual([]);

  // With every section in, --no-undefined shows that no definition was lost.
  await linkSkiaSharedLibrary(dir, "whole.so", abi, [output]);
  // size_t is mangled as j on 32-bit processors.
  const entryPoints = roots.map((name) => (globals.includes(name) ? name : name.replace(/m$/, "j")));
  expect(globals).toEqual(expect.arrayContaining(entryPoints));
  const codeSize = async (inputs: string[]) => {
    const flags = ["--gc-sections", "--icf=safe", "--exclude-libs=ALL"];
    const path = await linkSkiaSharedLibrary(dir, "used.so", abi, inputs, { roots: entryPoints, flags });
    return (await sections(path)).find(({ name }) => name === ".text")!.size;
  };
  const [before, after] = [await codeSize(libraries), await codeSize([output])];
  await annotate(`.text has ${after} bytes, and ${before} with the originals`);
  expect(before).toBeGreaterThan(1_000_000);
  expect(Math.abs(after / before - 1)).toBeLessThan(0.01);
});
