// --dead-strip on vendors' libraries.
import { merge } from "arweld";
import { expect, test } from "vitest";
import { merged } from "../support/macho/merged.js";
import { sectionSizes } from "../support/macho/sections.js";
import { appleTarget, MACOS_TARGETS, MACOS_X86_64 } from "../support/macho/target.js";
import { goLibrary } from "../support/real/go.js";
import {
  asyncStorageXcframework,
  frameworkBinary,
  geolocationXcframework,
  weChatLibrary,
} from "../support/real/objc-and-swift.js";
import { linkSkiaProgram, skiaLibraries, skiaProgramObject } from "../support/real/skia.js";
import { scratchDir } from "../support/scratch.js";
import { definedGlobals, undefinedSymbols } from "../support/symbols.js";

const TEXT = "__TEXT,__text";

test.for(MACOS_TARGETS)(
  "Skia, cut to what one $arch program calls, draws the same, and the app need not strip it",
  async (target, { annotate }) => {
    const dir = await scratchDir(target);
    const libraries = await skiaLibraries();
    const called = await undefinedSymbols(await skiaProgramObject(target));
    const keep = [`^(${called.filter((name) => /Sk|sk/.test(name)).join("|")})$`];
    const { output, report } = await merged(dir, libraries, { keep, architectures: [target.arch], deadStrip: true });
    expect(report.diagnostics.filter(({ severity }) => severity === "warning")).toEqual([]);

    const [original, program] = await Promise.all([
      linkSkiaProgram(dir, libraries, { flags: ["-dead_strip"] }),
      linkSkiaProgram(dir, [output]),
    ]);
    const [expected, drawn] = await Promise.all([original.run(), program.run()]);
    expect(expected).toContain("paragraph pixels=");
    expect(drawn).toBe(expected);
    const [stripped, whole] = await Promise.all([original, program].map(({ path }) => sectionSizes(path)));
    await annotate(`__text has ${whole[TEXT]} bytes, and ${stripped[TEXT]} with the originals and -dead_strip`);
    expect(whole[TEXT] / stripped[TEXT]).toBeLessThan(1.1);
  },
);

test.each([
  { name: "WXApi", find: weChatLibrary },
  { name: "TSLocationManager", find: async () => frameworkBinary(await geolocationXcframework()) },
  { name: "SASEntry", find: async () => frameworkBinary(await asyncStorageXcframework()) },
])("the library of $name keeps all of its Objective-C and Swift metadata, and links", async ({ name, find }) => {
  const dir = await scratchDir(appleTarget("arm64-apple-ios15"));
  const options = { keep: [`CLASS_\\$_${name}$`], objC: true, architectures: ["arm64"] };
  const whole = await merged(dir, [await find()], { ...options, output: "libwhole.a" });
  const { output } = await merged(dir, [await find()], { ...options, deadStrip: true });
  expect(await definedGlobals(output)).toEqual(await definedGlobals(whole.output));

  // Apple's frameworks are not here, so their names stay undefined.
  const flags = ["-all_load", "-undefined", "dynamic_lookup", "-ignore_auto_link", "-w"];
  const sizesInApp = async (library, ...more) =>
    sectionSizes((await dir.link([library], "int main(void) {}", { flags: [...flags, ...more] })).path);
  const [full, stripped, cut] = await Promise.all([
    sizesInApp(whole.output),
    sizesInApp(whole.output, "-dead_strip"),
    sizesInApp(output),
  ]);
  const metadata = (sizes) =>
    Object.entries(sizes)
      .filter(([section]) => /__objc_\w+list$|__swift5_/.test(section))
      .sort();
  expect(metadata(full).length).toBeGreaterThan(0);
  expect(metadata(cut)).toEqual(metadata(full));
  expect(cut[TEXT]).toBeLessThanOrEqual(full[TEXT]);
  expect(cut[TEXT] / stripped[TEXT]).toBeLessThan(1.1);
});

// Go's tables hold distances into its code and data with no relocation.
test("a Go archive keeps every byte of its data and tables", async () => {
  const dir = await scratchDir(MACOS_X86_64);
  const sizesWith = async (deadStrip) => {
    const options = { keep: ["^sdk_"], stripDebug: true, deadStrip, output: dir.path(`lib${deadStrip}.a`) };
    const { output } = await merge({ ...options, inputs: [await goLibrary()] });
    return Object.entries(await sectionSizes(output)).filter(([name]) => /pclntab|link$|rodata|noptr/.test(name));
  };
  const whole = await sizesWith(false);
  expect(whole.length).toBeGreaterThan(3);
  expect(await sizesWith(true)).toEqual(whole);
});
