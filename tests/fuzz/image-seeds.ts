// The seeds that are linked: dylibs, a program, `.so` files, and the .tbd files of SDKs.
import { linkImage, stubFor } from "../dyld/images.js";
import { KIT, KIT_STUBS } from "../dyld/stubs.js";
import { appleTarget } from "../support/macho/target.js";
import { writeSdk } from "../support/macho/xcode.js";
import type { ScratchDir } from "../support/scratch.js";
import { objc } from "../support/source.js";
import { runTool } from "../support/tools.js";

const SOURCE = objc(`
  __attribute__((objc_root_class)) @interface No @end @interface View : No @end
  @implementation View + (void)load {} - (void)draw {} @end
  @implementation No (Extras) - (void)extra {} @end
  int plain(void); __attribute__((weak)) int api_value = 1;
  __attribute__((constructor)) void api_start(void) { api_value = plain(); }`);
const IMPORTS = ["_plain", "_OBJC_CLASS_$_No", "_OBJC_METACLASS_$_No", "__objc_empty_cache"];

/** Each seed's file, its role, and the sound file that goes with it. The ELF objects must be in `dir` already. */
export async function buildImageSeeds(dir: ScratchDir): Promise<[file: string, role: string, beside?: string][]> {
  const links = [await stubFor(dir, KIT, IMPORTS)];
  const dylib = (builder: ScratchDir, name: string, ...flags: string[]) =>
    linkImage(builder, `images/${name}`, {
      id: `@rpath/${name}`,
      source: SOURCE,
      links,
      runPaths: ["@loader_path"],
      flags,
    });
  // Intel's pages are small, so that more of the damage falls on tables and less on padding.
  const intel = dir.for(appleTarget("x86_64-apple-macos13"));
  const classic = await dylib(intel, "classic.dylib", "-no_fixup_chains");
  await dylib(intel, "chained.dylib", "-fixup_chains");
  const arm = await dylib(dir, "arm.dylib", "-fixup_chains");
  await runTool("llvm-lipo", ["-create", classic, arm, "-output", dir.path("images/universal")]);
  await linkImage(intel, "images/program", {
    source: "extern int api_value; int main(void) { return api_value; }",
    links: [classic],
    runPaths: ["@executable_path"],
  });

  const versions = await dir.write("images/versions", "V1 { api_first; }; V2 { *; } V1;");
  for (const machine of ["x86_64", "arm"]) {
    const output = await dir.write(`so-${machine}/libkit.so`, "");
    const objects = ["first.o", "second.o"].map((name) => dir.path(machine, name));
    const flags = [
      "-soname",
      "libkit.so",
      "--version-script",
      versions,
      "--build-id",
      "--hash-style=gnu",
      "-Bsymbolic",
    ];
    await runTool("ld.lld", ["-shared", "-z", "notext", ...flags, ...objects, "-o", output]);
  }
  await runTool("llvm-objcopy", ["--strip-sections", dir.path("so-arm/libkit.so")]);

  const stubs = Object.entries(KIT_STUBS).filter(([version]) => version !== "2");
  for (const [version, text] of stubs) {
    await writeSdk(dir, `sdk${version}`, "MacOSX", []);
    await dir.write(`sdk${version}${KIT}.tbd`, text);
  }
  return [
    ["images/classic.dylib", "image", "images/program"],
    ["images/chained.dylib", "image"],
    ["images/universal", "image"],
    ["images/program", "image"],
    ["so-x86_64/libkit.so", "sharedLibrary", "x86_64/first.o"],
    ["so-arm/libkit.so", "sharedLibrary", "arm/first.o"],
    ...stubs.map(([version]): [string, string, string] => [`sdk${version}${KIT}.tbd`, "stub", "images/chained.dylib"]),
  ];
}
