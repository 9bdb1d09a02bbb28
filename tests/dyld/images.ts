// Links the small dylibs, bundles and programs whose loading the tests follow.
import { cp, mkdir } from "node:fs/promises";
import { dirname } from "node:path";
import type { DependencyNode } from "arweld";
import { run } from "../support/command.js";
import { dylibStub } from "../support/macho/dylib-stub.js";
import { parseAppleTriple } from "../support/macho/triple.js";
import { LIBSYSTEM } from "../support/macho/xcode.js";
import type { ScratchDir } from "../support/scratch.js";
import type { Source } from "../support/source.js";
import { machOLinker } from "../support/tools.js";

export interface ImageRecipe {
  source?: Source;
  /** A dylib's install name. Without one it is a program, unless the flags say `-bundle`. */
  id?: string;
  /** Dylibs and .tbd files. */
  links?: readonly string[];
  runPaths?: readonly string[];
  flags?: readonly string[];
  /** The version of the SDK that it claims. By default, its minimum OS. */
  sdk?: string;
}

export async function linkImage(dir: ScratchDir, name: string, recipe: ImageRecipe = {}): Promise<string> {
  const {
    id,
    links = [],
    runPaths = [],
    flags = [],
    source = id ? "int filler;" : "int main(void) { return 0; }",
  } = recipe;
  const { arch, platform, version } = parseAppleTriple(dir.target.triple);
  const object = await dir.object(`.build/${name}.o`, source);
  const system = await dir.write(`.build/${name}.tbd`, dylibStub(LIBSYSTEM, ["dyld_stub_binder", "_puts"]));
  await mkdir(dirname(dir.path(name)), { recursive: true });
  await run(machOLinker(), [
    ...["-arch", arch, "-platform_version", platform, version, recipe.sdk ?? version, "-Z"],
    ...(id === undefined ? [] : ["-dylib", "-install_name", id]),
    ...runPaths.flatMap((path) => ["-rpath", path]),
    ...[object, ...links, ...flags, system, "-o", dir.path(name)],
  ]);
  return dir.path(name);
}

/** What to link against for a library that is to be elsewhere, or nowhere. */
export function stubFor(
  dir: ScratchDir,
  installName: string,
  symbols: readonly string[] = ["_filler"],
): Promise<string> {
  return dir.write(
    `.build/stubs/${encodeURIComponent(installName + symbols.join())}.tbd`,
    dylibStub(installName, symbols),
  );
}

export async function copyTo(dir: ScratchDir, file: string, ...names: string[]): Promise<void> {
  for (const name of names) await cp(file, dir.path(name));
}

/** A tree's nodes from the top down, less the system library that every image has. */
export function flatten(nodes: readonly DependencyNode[]): DependencyNode[] {
  return nodes.filter(({ name }) => name !== LIBSYSTEM).flatMap((node) => [node, ...flatten(node.libraries)]);
}
