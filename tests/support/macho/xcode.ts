// A folder laid out like Xcode.app, for want of a real one: SDKs whose stubs export the names that a test gives, and a
// toolchain whose static libraries are built here.
import { readFile } from "node:fs/promises";
import type { ScratchDir } from "../scratch.js";
import { c } from "../source.js";
import { runTool } from "../tools.js";
import { dylibStub } from "./dylib-stub.js";
import { appleTarget } from "./target.js";

/** By the name of its SDK: the SDK's version, the suffix of clang's libraries, and what those are built for. */
const PLATFORMS = {
  MacOSX: { version: "15.5", suffix: "osx", triples: ["arm64-apple-macos11", "x86_64-apple-macos10.13"] },
  iPhoneOS: { version: "18.5", suffix: "ios", triples: ["arm64-apple-ios9"] },
  iPhoneSimulator: {
    version: "18.6",
    suffix: "iossim",
    triples: ["arm64-apple-ios14-simulator", "x86_64-apple-ios9-simulator"],
  },
};
export type SdkName = keyof typeof PLATFORMS;
export const CATALYST_SDK_VERSION = "18.4";

const framework = (name: string) => `/System/Library/Frameworks/${name}.framework/${name}`;
const swiftLibrary = (name: string) => `/usr/lib/swift/lib${name}.dylib`;
export const FOUNDATION = framework("Foundation");
export const UIKIT = framework("UIKit");
export const SWIFT_CORE = swiftLibrary("swiftCore");
export const LIBSYSTEM = "/usr/lib/libSystem.B.dylib";

const FORCE_LOAD = "__swift_FORCE_LOAD_$_";
const SWIFT_ARCHIVES = ["51", "56", "Concurrency"].map((name) => `swiftCompatibility${name}`);
/** The first that matches a name exports it. Only the toolchain has those with no install name. */
const EXPORTERS: readonly [RegExp, string?][] = [
  [/^___(?:is\w+VersionAtLeast|cpu_model)$|^__swift_FORCE_LOAD_\$_swiftCompatibility/],
  [/^_(?:OBJC_(?:META)?CLASS_\$_)?UI[A-Z]/, UIKIT],
  [/^_(?:OBJC_(?:META)?CLASS_\$_|_*)(?:NS(?!Object$)|k?CF)/, FOUNDATION],
  [/^_(?:\$s|swift_)/, SWIFT_CORE],
  [/^_+(?:objc|OBJC)_/, "/usr/lib/libobjc.A.dylib"],
  [/^__Z|^___cxa_(?!atexit)|^___gxx/, "/usr/lib/libc++.1.dylib"],
  [/./, LIBSYSTEM],
];

function exporterOf(name: string): string | undefined {
  const [, installName] = EXPORTERS.find(([pattern]) => pattern.test(name))!;
  return installName && name.startsWith(FORCE_LOAD) ? swiftLibrary(name.slice(FORCE_LOAD.length)) : installName;
}

/** Writes an SDK at `folder`, in which each of `names` is exported by the library that a real SDK would have it in. */
export async function writeSdk(
  dir: ScratchDir,
  folder: string,
  sdk: SdkName,
  names: Iterable<string>,
): Promise<string> {
  const { version } = PLATFORMS[sdk];
  const settings = {
    CanonicalName: `${sdk.toLowerCase()}${version}`,
    Version: version,
    ...(sdk === "MacOSX" && { VersionMap: { macOS_iOSMac: { [version]: CATALYST_SDK_VERSION } } }),
  };
  await dir.write(`${folder}/SDKSettings.json`, JSON.stringify(settings));
  const exports = new Map(EXPORTERS.flatMap(([, installName]) => (installName ? [[installName, [] as string[]]] : [])));
  // The linker makes a stub for each selector, which calls the plain name.
  for (const name of ["dyld_stub_binder", ...names].map((name) => name.replace(/^(_objc_msgSend)\$.*/, "$1"))) {
    const exporter = exporterOf(name);
    if (exporter !== undefined) exports.set(exporter, [...(exports.get(exporter) ?? []), name]);
  }
  for (const [installName, symbols] of exports) {
    const root = sdk === "MacOSX" && installName === UIKIT ? "/System/iOSSupport" : "";
    const stub = `${folder}${root}${installName.replace(/(?:\.\w)?\.dylib$/, "")}.tbd`;
    await dir.write(stub, dylibStub(root + installName, symbols));
  }
  return dir.path(folder);
}

/** Writes a toolchain at `folder`. Its `@available` takes the system to be of release 14. */
export async function writeToolchain(dir: ScratchDir, folder: string, sdks: readonly SdkName[]): Promise<string> {
  const hidden = '__attribute__((visibility("hidden")))';
  const builtins = `${hidden} int __isPlatformVersionAtLeast(int platform, int major) { return major <= 14; }
    ${hidden} int __cpu_model[4] = {0};`;
  const hooks = SWIFT_ARCHIVES.map((name) => `${hidden} char ${FORCE_LOAD.slice(1)}${name} = 0;`).join("\n");
  for (const sdk of sdks) {
    const { suffix, triples } = PLATFORMS[sdk];
    const archive = async (source: string, paths: string[]) => {
      const compile = (triple: string) => {
        // macOS's libraries serve Mac Catalyst too.
        const variant = `${triple.split("-")[0]}-apple-ios13.1-macabi`;
        const flags = sdk === "MacOSX" ? ["-darwin-target-variant", variant] : [];
        return dir.for(appleTarget(triple)).object(`.build/${triple}/runtime.o`, c(source, flags));
      };
      const objects = await Promise.all(triples.map(compile));
      await runTool("llvm-libtool-darwin", ["-static", "-o", dir.path(".build/runtime.a"), ...objects]);
      const bytes = await readFile(dir.path(".build/runtime.a"));
      for (const path of paths) await dir.write(`${folder}/usr/lib/${path}`, bytes);
    };
    await archive(builtins, [`clang/17/lib/darwin/libclang_rt.${suffix}.a`]);
    await archive(
      hooks,
      SWIFT_ARCHIVES.map((name) => `swift/${sdk.toLowerCase()}/lib${name}.a`),
    );
  }
  return dir.path(folder);
}

/** Returns the path of `Xcode.app`. */
export async function writeXcode(
  dir: ScratchDir,
  names: readonly string[],
  sdks = Object.keys(PLATFORMS) as SdkName[],
): Promise<string> {
  const developer = "Xcode.app/Contents/Developer";
  for (const sdk of sdks)
    await writeSdk(dir, `${developer}/Platforms/${sdk}.platform/Developer/SDKs/${sdk}.sdk`, sdk, names);
  await writeToolchain(dir, `${developer}/Toolchains/XcodeDefault.xctoolchain`, sdks);
  return dir.path("Xcode.app");
}
