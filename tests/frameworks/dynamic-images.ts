// Reads the dylibs of a dynamic framework with LLVM's tools, and links programs against them.
import { dirname, join } from "node:path";
import { listedIn } from "../bundles/bundle-files.js";
import type { ScratchDir } from "../support/scratch.js";
import type { Source } from "../support/source.js";
import { runTool } from "../support/tools.js";

/** What one architecture's load commands say. A weak library has a `?` after its name. */
export async function described(dylib: string, arch: string) {
  const listing = await runTool("llvm-objdump", ["--macho", "--private-headers", `--arch=${arch}`, dylib]);
  const commands = listing.split(/^Load command \d+$/m);
  const all = (type: RegExp) => commands.filter((command) => type.test(command));
  const field = (command: string, name: string) =>
    new RegExp(`^ *(?:${name}) (.*?)(?: \\(offset.*)?$`, "m").exec(command)![1];
  const [[id], [version]] = [all(/LC_ID_DYLIB/), all(/LC_BUILD_VERSION|LC_VERSION_MIN/)];
  return {
    installName: field(id, "name"),
    currentVersion: field(id, "current version"),
    compatibilityVersion: field(id, "compatibility version"),
    platform: /platform (\w+)|LC_VERSION_MIN_(\w+)/.exec(version)!.slice(1).join(""),
    minimumOs: field(version, "minos|version"),
    sdk: field(version, "sdk"),
    runPaths: all(/LC_RPATH/).map((command) => field(command, "path")),
    libraries: all(/LC_LOAD_\w*DYLIB/).map((command) => field(command, "name") + (/_WEAK_/.test(command) ? "?" : "")),
  };
}

/** Each import's library as llvm-nm words it, such as "from libSystem" or "dynamically looked up". */
export async function importsOf(dylib: string, arch: string): Promise<Record<string, string>> {
  const listing = await runTool("llvm-nm", ["-mu", `--arch=${arch}`, dylib]);
  return Object.fromEntries(
    [...listing.matchAll(/external (\S+) \((.*)\)$/gm)].map(([, name, where]) => [name, where]),
  );
}

export async function uuidsOf(file: string): Promise<string[]> {
  return (await runTool("llvm-dwarfdump", ["--uuid", file])).match(/UUID: \S+ \(\w+\)/g)!.sort();
}

/** The binary of each of an xcframework's frameworks, by identifier. */
export async function binariesIn(xcframework: string): Promise<Record<string, string>> {
  const entries = (await listedIn(xcframework)).map(({ LibraryIdentifier, LibraryPath }) => [
    LibraryIdentifier,
    join(xcframework, LibraryIdentifier, LibraryPath, LibraryPath.replace(".framework", "")),
  ]);
  return Object.fromEntries(entries);
}

/** Links as an app's build does: with -F and -framework, and a run path for the folder that holds the framework. */
export function linkWithFramework(dir: ScratchDir, binary: string, main: Source) {
  const folder = dirname(dirname(binary));
  return dir.link([], main, { flags: ["-F", folder, "-framework", binary.split("/").at(-1)!, "-rpath", folder] });
}
