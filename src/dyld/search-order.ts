// The paths at which dyld looks for a library, in its order. This follows `PathOverrides::forEachPathVariant` and
// `Loader::forEachResolvedAtPathVar` in dyld-1378, and touches no file:
//
//   1. the folders of DYLD_FRAMEWORK_PATH, or for a plain library those of DYLD_LIBRARY_PATH
//   2. a newer version from the VERSIONED folders, which ends the search
//   3. the name under DYLD_ROOT_PATH, under Mac Catalyst's folder, and as it stands
//   4. the FALLBACK folders
//
// Each is tried first with DYLD_IMAGE_SUFFIX, and a path that begins with `@` stands for one or more others.
import { posix, win32 } from "node:path";
import type { MachOImage } from "../formats/macho/image.js";
import type { Environment } from "./environment.js";
import {
  allowsRelativeRunPaths,
  CATALYST_ROOT,
  defaultFallbacks,
  isCatalyst,
  type ProcessTarget,
} from "./platform-rules.js";

export interface Loader {
  /** Without symbolic links, and with forward slashes. */
  readonly path: string;
  readonly image: MachOImage;
}

export interface SearchContext {
  readonly target: ProcessTarget;
  readonly environment: Environment;
  /** Undefined if the program is not known. */
  readonly programPath: string | undefined;
  /** By install name: the file that takes its place. */
  readonly newerVersions: ReadonlyMap<string, string>;
}

export interface Candidate {
  readonly path: string;
  /** Why nothing can be there. */
  readonly obstacle?: string;
  /** It is an absolute path that an image states, and so means the same wherever the image is put. */
  readonly fixed?: boolean;
}

const RPATH = "@rpath/";
const LOADER_PATH = /^@loader_path(?=\/|$)/;
const EXECUTABLE_PATH = /^@executable_path(?=\/|$)/;

/** `chain` is the image that names the library, then the one that loaded it, and so on up to the program. */
export function candidatesFor(name: string, chain: readonly Loader[], context: SearchContext): Candidate[] {
  const { environment, target } = context;
  const suffixes = environment.get("DYLD_IMAGE_SUFFIX") ?? [];
  const framework = frameworkPart(name, suffixes);
  const inFolders = (folders: readonly string[] = []): string[] =>
    folders.map((folder) => `${folder}/${framework ?? posix.basename(name)}`);
  const tried = (paths: readonly string[], fixed = false): Candidate[] =>
    paths
      .flatMap((path) => [...suffixes.map((suffix) => withSuffix(path, suffix)), path])
      .flatMap((path) => (path.startsWith("@") ? expand(path, chain, context) : { path, fixed }));

  const overrides = tried(inFolders(environment.get(framework ? "DYLD_FRAMEWORK_PATH" : "DYLD_LIBRARY_PATH")));
  const newer = context.newerVersions.get(name);
  if (newer !== undefined) return [...overrides, { path: newer }];
  const roots = [
    ...(environment.get("DYLD_ROOT_PATH") ?? []),
    ...(isCatalyst(target) && !name.startsWith(`${CATALYST_ROOT}/`) ? [CATALYST_ROOT] : []),
  ];
  const fallbacks =
    environment.get(framework ? "DYLD_FALLBACK_FRAMEWORK_PATH" : "DYLD_FALLBACK_LIBRARY_PATH") ??
    defaultFallbacks(target, chain[0].image, framework !== undefined);
  return [
    ...overrides,
    ...tried(name.startsWith("@") ? [] : roots.map((root) => root + name)),
    ...tried([name], true),
    ...tried(inFolders(fallbacks).filter((path) => path !== name)),
  ];
}

/** `A.framework/Versions/B/A`, if the path ends so. A library that merely lies in a framework is no framework. */
function frameworkPart(path: string, suffixes: readonly string[]): string | undefined {
  const dot = path.lastIndexOf(".framework/");
  if (dot < 0) return undefined;
  const start = path.lastIndexOf("/", dot) + 1;
  const isItsBinary = ["", ...suffixes].some((suffix) => posix.basename(path) === path.slice(start, dot) + suffix);
  return isItsBinary ? path.slice(start) : undefined;
}

/** The suffix goes before the last extension: `libz.1_debug.dylib`. */
function withSuffix(path: string, suffix: string): string {
  const dot = path.lastIndexOf(".");
  return dot > path.lastIndexOf("/") ? path.slice(0, dot) + suffix + path.slice(dot) : path + suffix;
}

function expand(path: string, chain: readonly Loader[], context: SearchContext): Candidate[] {
  if (!path.startsWith(RPATH)) {
    return [fromImage(path, chain[0], context) ?? { path, obstacle: "dyld knows no such prefix" }];
  }
  const candidates = chain.flatMap((loader) =>
    loader.image.runPaths.flatMap((runPath): Candidate | Candidate[] => {
      const joined = `${runPath.replace(/\/$/, "")}/${path.slice(RPATH.length)}`;
      const relative = fromImage(joined, loader, context);
      if (relative !== undefined) return relative;
      // Windows' test takes both kinds of path, and an image that was linked there may have either.
      if (win32.isAbsolute(runPath)) {
        const roots = context.environment.get("DYLD_ROOT_PATH") ?? [];
        return [...roots.map((root) => ({ path: root + joined })), { path: joined, fixed: true }];
      }
      const obstacle = allowsRelativeRunPaths(context.target) ? undefined : "only macOS takes a relative run path";
      return { path: joined, obstacle };
    }),
  );
  return candidates.length > 0 ? candidates : [{ path, obstacle: "no image that leads to it has a run path" }];
}

/** Undefined unless the path begins with `@loader_path` or `@executable_path`. */
function fromImage(path: string, loader: Loader, { programPath }: SearchContext): Candidate | undefined {
  if (LOADER_PATH.test(path)) return { path: path.replace(LOADER_PATH, () => posix.dirname(loader.path)) };
  if (!EXECUTABLE_PATH.test(path)) return undefined;
  if (programPath === undefined) return { path, obstacle: "no --executable was given" };
  return { path: path.replace(EXECUTABLE_PATH, () => posix.dirname(programPath)) };
}
