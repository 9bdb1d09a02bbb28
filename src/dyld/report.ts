// What `deps` reports of one slice: the tree of its libraries, and all that would keep it from loading.
import { platformName, versionText } from "../formats/macho/platform.js";
import type { SliceIdentity } from "../model/slice-identity.js";
import type { SymbolName } from "../model/symbol-name.js";
import { Binder } from "./binding.js";
import { repeatedCommand } from "./platform-rules.js";
import type { Dependency, LoadedImage, Process, TriedPath } from "./process.js";

export interface DependencyNode {
  /** As its loader names it. */
  readonly name: string;
  /** "system" is in the SDK, and "unchecked" is the system's where there is no SDK. */
  readonly status: "found" | "system" | "unchecked" | "missing";
  /** Its file, or its stub in the SDK. */
  readonly path?: string;
  readonly weak: boolean;
  readonly reexported: boolean;
  readonly upward: boolean;
  /** The paths that dyld would try first, in vain. For a missing library, that is all of them. */
  readonly tried: readonly TriedPath[];
  /** It is higher up in the tree too, and its libraries are listed only there. */
  readonly repeated: boolean;
  readonly libraries: readonly DependencyNode[];
}

export interface SoughtImport extends SymbolName {
  /** The image that imports it. */
  readonly neededBy: string;
  /** Where it is sought, by the name that the image uses. Undefined if that is the program, or every image. */
  readonly library?: string;
}

export type LoadFinding =
  | { readonly kind: "refused-image"; readonly path: string; readonly reason: string }
  | {
      readonly kind: "missing-library";
      readonly library: string;
      readonly neededBy: string;
      readonly tried: readonly TriedPath[];
    }
  | {
      readonly kind: "incompatible-version";
      readonly library: string;
      readonly neededBy: string;
      readonly path: string;
      /** Compatibility versions. */
      readonly required: string;
      readonly found: string;
    }
  | (SoughtImport & {
      readonly kind: "missing-import";
      /** The library's file. Undefined if it is weak and missing. */
      readonly path?: string;
      /** The image loads, and crashes when it first calls the function. */
      readonly lazy: boolean;
      /** Another image that does export it, where dyld does not look. */
      readonly exportedBy?: string;
    });

export interface DepsSlice extends SliceIdentity {
  /** The image that was checked. For a framework or an app, its binary. */
  readonly path: string;
  /** The program that it was loaded into, and the SDK for its platform, if they are known. */
  readonly executable?: string;
  readonly sdk?: string;
  readonly libraries: readonly DependencyNode[];
  readonly findings: readonly LoadFinding[];
  /** The imports that only an SDK, or the program, could confirm. */
  readonly uncheckedImports: readonly SoughtImport[];
  /** The weak imports that will be null. */
  readonly absentImports: readonly SoughtImport[];
}

type Verdict = Pick<DepsSlice, "findings" | "uncheckedImports" | "absentImports">;

/** `images` are the slice's own and all that it leads to. What else the program loads is not judged. */
export function describeSlice(
  process: Process,
  root: LoadedImage,
  sdk: string | undefined,
): { slice: DepsSlice; images: LoadedImage[] } {
  const { architecture, platform } = process.target;
  const reached = new Set([root]);
  const libraries = treeOf(root, reached);
  const images = [...reached];
  const bound = judgeImports(images, new Binder(process));
  const reason = repeatedCommand(root.image);
  const refusals: LoadFinding[] = reason === undefined ? [] : [{ kind: "refused-image", path: root.path, reason }];
  const slice: DepsSlice = {
    format: "macho",
    architecture,
    platforms: platform === undefined ? [] : [platformName(platform)],
    path: root.path,
    executable: process.program?.path,
    sdk,
    libraries,
    ...bound,
    findings: [...refusals, ...images.flatMap(judgeLibraries), ...bound.findings],
  };
  return { slice, images };
}

/** As in dyld, an image's libraries all count as reached before theirs do. */
function treeOf({ dependencies = [] }: LoadedImage, reached: Set<LoadedImage>): DependencyNode[] {
  const fresh = dependencies.map(({ library }) => {
    if (library?.kind !== "image" || reached.has(library)) return undefined;
    reached.add(library);
    return library;
  });
  return dependencies.map((dependency, i) => {
    const { link, library, tried } = dependency;
    return {
      name: link.name,
      status: library?.kind === "image" ? "found" : (library?.kind ?? "missing"),
      path: pathOf(dependency),
      weak: link.weak,
      reexported: link.reexported,
      upward: link.upward,
      tried,
      repeated: library?.kind === "image" && fresh[i] === undefined,
      libraries: fresh[i] === undefined ? [] : treeOf(fresh[i], reached),
    };
  });
}

function pathOf({ library }: Dependency): string | undefined {
  if (library?.kind === "system") return library.stub.path;
  return library?.kind === "image" ? library.path : undefined;
}

function judgeLibraries({ path: neededBy, dependencies = [] }: LoadedImage): LoadFinding[] {
  return dependencies.flatMap(({ link, library, tried }): LoadFinding[] => {
    if (link.weak) return [];
    if (library === undefined) return [{ kind: "missing-library", library: link.name, neededBy, tried }];
    if (library.kind !== "image") return [];
    // A library that was linked without -compatibility_version has 0, which makes no claim.
    const offered = library.image.id?.compatibilityVersion ?? 0;
    if (offered === 0 || offered >= link.compatibilityVersion) return [];
    const [required, found] = [link.compatibilityVersion, offered].map(versionText);
    return [{ kind: "incompatible-version", library: link.name, neededBy, path: library.path, required, found }];
  });
}

function judgeImports(images: readonly LoadedImage[], binder: Binder): Verdict {
  const findings: LoadFinding[] = [];
  const uncheckedImports: SoughtImport[] = [];
  const absentImports: SoughtImport[] = [];
  for (const image of images) {
    for (const [{ name, ordinal, weak, lazy }, lookup] of binder.bind(image)) {
      const dependency = ordinal > 0 ? image.dependencies?.[ordinal - 1] : undefined;
      // That a library is missing says all there is to say of its imports.
      if (lookup === "found" || (dependency && !dependency.library && !dependency.link.weak)) continue;
      const sought = { symbol: name, name, neededBy: image.path, library: dependency?.link.name };
      if (lookup === "unchecked") uncheckedImports.push(sought);
      else if (weak) absentImports.push(sought);
      else {
        const [path, exportedBy] = [dependency && pathOf(dependency), binder.exporterOf(name)?.path];
        findings.push({ kind: "missing-import", ...sought, path, lazy, exportedBy });
      }
    }
  }
  return { findings, uncheckedImports, absentImports };
}
