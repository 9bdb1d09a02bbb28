// Finds the libraries that come with a compiler and not with an SDK: clang's runtime libraries, and the archives that
// make Swift code run on older releases. A toolchain is known here by its `lib` folder.
import { existsSync, realpathSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { readFatEntries } from "../../formats/fat.js";
import { identify, MAGIC_SIZE } from "../../formats/identify.js";
import { architectureName } from "../../formats/macho/cpu.js";
import { APPLE_PLATFORMS, applePlatform } from "../../formats/macho/platform.js";
import { onDemand } from "../../io/file-range.js";
import { namesIn } from "../../io/folder-names.js";
import { findProgramBeside } from "../find-program.js";
import { wholeFile } from "../read-back.js";
import type { Tool } from "../tools.js";
import type { Workspace } from "../workspace.js";
import type { PrelinkedFile } from "./prelinked-file.js";

/** What the names of clang's runtime libraries call each platform, by the name of its SDK. */
const RUNTIME_SUFFIXES: Readonly<Record<string, string | undefined>> = {
  macosx: "osx",
  iphoneos: "ios",
  iphonesimulator: "iossim",
  appletvos: "tvos",
  appletvsimulator: "tvossim",
  watchos: "watchos",
  watchsimulator: "watchossim",
  xros: "xros",
  xrsimulator: "xrossim",
  driverkit: "driverkit",
};

export const PROFILE_IMPORT = /^_(?:__llvm_profile_(?:runtime|instrument_\w+)|llvm_gcda_\w+|llvm_gcov_init)$/;
/** The counters are mapped to a file while the app runs, so no other data may share their pages. */
const PROFILE_ALIGNMENT = ["cnts", "bits", "data"].flatMap((name) => [
  "-sectalign",
  "__DATA",
  `__llvm_prf_${name}`,
  "0x4000",
]);
/** The first that matches is enough, since the runtimes of ASan and TSan include UBSan's. */
const SANITIZERS: readonly (readonly [imports: RegExp, component: string])[] = [
  [/^___asan_/, "asan"],
  [/^___tsan_/, "tsan"],
  [/^___ubsan_\w+_minimal/, "ubsan_minimal"],
  [/^___ubsan_/, "ubsan"],
];

/** The `lib` folder of a toolchain that has libraries for Apple's platforms, if `path` is one or its `usr`. */
export function toolchainAt(path: string): string | undefined {
  return [resolve(path, "usr/lib"), resolve(path, "lib")].find(
    (lib) => runtimeFolders(lib).length > 0 || APPLE_PLATFORMS.some(({ sdk }) => existsSync(join(lib, "swift", sdk))),
  );
}

/** Those of the linker and of clang. On a Mac both may be shims, and then only clang can say where it really is. */
export async function installedToolchains(workspace: Workspace, { command: [linker] }: Tool): Promise<string[]> {
  const clang = findProgramBeside(linker, "clang");
  const resources = clang && (await workspace.attempt([clang, "-print-resource-dir"])).stdout.trim();
  // The resource folder is `lib/clang/VERSION`.
  const prefixes = [join(realpathSync(linker), "../.."), ...(resources ? [join(resources, "../../..")] : [])];
  return prefixes.flatMap((prefix) => toolchainAt(prefix) ?? []);
}

/** The newest clang's first. */
function runtimeFolders(lib: string): string[] {
  return namesIn(join(lib, "clang"))
    .sort((a, b) => parseFloat(b) - parseFloat(a))
    .map((version) => join(lib, "clang", version, "lib/darwin"))
    .filter((folder) => existsSync(folder));
}

/** Mac Catalyst has a folder of its own, and takes from macOS's what the two share. */
export function swiftFolders(toolchains: readonly string[], platform: number | undefined): string[] {
  const known = applePlatform(platform);
  if (known === undefined) return [];
  const names = known.variant === "maccatalyst" ? [known.variant, known.sdk] : [known.sdk];
  const found = toolchains.map((lib) =>
    names.map((name) => join(lib, "swift", name)).filter((path) => existsSync(path)),
  );
  return found.find((folders) => folders.length > 0) ?? [];
}

/** Such as `libclang_rt.profile_ios.a`. The library of built-in functions has no component in its name. */
export function runtimeName(platform: number | undefined, component?: string, ending = ".a"): string {
  const suffix = RUNTIME_SUFFIXES[applePlatform(platform)?.sdk ?? ""] ?? "*";
  return `libclang_rt.${component === undefined ? "" : `${component}_`}${suffix}${ending}`;
}

export interface CompilerRuntime {
  /** For the end of the link, so that the system's copy of a function is preferred, as it is by clang's driver. */
  readonly flags: readonly string[];
  readonly runPaths: readonly string[];
}

/** The runtime libraries that the code may need, as far as the toolchains have them. */
export async function compilerRuntime(
  toolchains: readonly string[],
  platform: number | undefined,
  { architecture, imports }: PrelinkedFile,
): Promise<CompilerRuntime> {
  const find = async (component?: string, ending?: string): Promise<string[]> => {
    for (const folder of toolchains.flatMap(runtimeFolders)) {
      const path = join(folder, runtimeName(platform, component, ending));
      if (existsSync(path) && (await mayHold(path, architecture))) return [path];
    }
    return [];
  };
  const needs = (pattern: RegExp): boolean => imports.some((name) => pattern.test(name));
  const profile = needs(PROFILE_IMPORT) ? await find("profile") : [];
  const component = SANITIZERS.find(([pattern]) => needs(pattern))?.[1];
  const sanitizer = component === undefined ? [] : await find(component, "_dynamic.dylib");
  return {
    flags: [...sanitizer, ...profile.flatMap((path) => [path, ...PROFILE_ALIGNMENT]), ...(await find())],
    runPaths: sanitizer.flatMap((path) => ["@executable_path", dirname(path)]),
  };
}

/** The linker would warn of a universal file that lacks the architecture, even if it needed nothing from it. */
async function mayHold(path: string, architecture: string): Promise<boolean> {
  const source = onDemand(await wholeFile(path));
  if (identify(source.read(0, MAGIC_SIZE)) !== "fat") return true;
  return readFatEntries(source, path).some(({ cpu }) => architectureName(cpu) === architecture);
}
