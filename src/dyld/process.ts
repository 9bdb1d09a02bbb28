// Loads images as dyld would, on paper: nothing is mapped or run. It follows `JustInTimeLoader::loadDependents`, which
// finds all of an image's libraries before it turns to theirs. The order matters, since a library is sought only once,
// with the run paths of the chain of loaders that reaches it first, and after that is known by its install name.
import { posix } from "node:path";
import type { LinkedDylib } from "../formats/macho/image.js";
import { namesIn } from "../io/folder-names.js";
import { type Environment, readEnvironment } from "./environment.js";
import { openDylib, type Refusal } from "./image-files.js";
import type { ProcessTarget } from "./platform-rules.js";
import type { SdkStubs, SystemLibrary } from "./sdk-stubs.js";
import { type Candidate, candidatesFor, type Loader, type SearchContext } from "./search-order.js";

/** These belong to the system that will run the image, so this machine's are never read. */
const SYSTEM_PATH = /^\/(?:usr\/lib|System\/(?!Volumes\/)[^/]+)\//;
/** The only libraries of the system that images name through `@rpath`. */
const SWIFT_RUNTIME = /^\/usr\/lib\/swift\/libswift[^/]*\.dylib$/;

export interface LoadedImage extends Loader {
  readonly kind: "image";
  /** By ordinal, from 0. Undefined until they have been sought. */
  dependencies?: readonly Dependency[];
}

/** A system library is "unchecked" if there is no SDK to describe it. */
export type Library =
  LoadedImage | { readonly kind: "system"; readonly stub: SystemLibrary } | { readonly kind: "unchecked" };

export interface TriedPath extends Refusal {
  readonly path: string;
}

export interface Dependency {
  readonly link: LinkedDylib;
  /** Undefined if it is missing. */
  readonly library: Library | undefined;
  /** The paths that gave nothing, in order. */
  readonly tried: readonly TriedPath[];
  /** It was found at an absolute path that an image states. */
  readonly atFixedPath: boolean;
}

export class Process {
  /** In load order. */
  readonly images: LoadedImage[] = [];
  readonly program: LoadedImage | undefined;
  /** By path, and by install name. */
  private readonly byName = new Map<string, LoadedImage>();
  private readonly context: SearchContext;

  /** Launches the program, if it is known. `settings` are those of `--env`. */
  constructor(
    readonly target: ProcessTarget,
    program: Loader | undefined,
    settings: readonly string[],
    readonly sdk: SdkStubs | undefined,
  ) {
    const environment = readEnvironment(
      settings,
      program && { path: program.path, environment: program.image.environment },
    );
    this.context = {
      target,
      environment,
      programPath: program?.path,
      newerVersions: this.findNewerVersions(environment),
    };
    this.program = program && this.open(program);
  }

  /** As by `dlopen` from the program, unless the program has loaded it already. */
  open(file: Loader): LoadedImage {
    const first = this.add(file);
    const pending: LoadedImage[][] = [[first, ...(this.program ? [this.program] : [])]];
    for (let chain = pending.pop(); chain !== undefined; chain = pending.pop()) {
      const [loader, loaders] = [chain[0], chain];
      if (loader.dependencies !== undefined) continue;
      loader.dependencies = loader.image.libraries.map((link) => this.seek(link, loaders));
      for (const { library } of loader.dependencies.toReversed()) {
        if (library?.kind === "image") pending.push([library, ...loaders]);
      }
    }
    return first;
  }

  private seek(link: LinkedDylib, chain: readonly LoadedImage[]): Dependency {
    const { name } = link;
    const loaded = /^(?:\/|@rpath\/)/.test(name) ? this.byName.get(name) : undefined;
    if (loaded !== undefined) return { link, library: loaded, tried: [], atFixedPath: false };
    const tried = new Map<string, TriedPath>();
    for (const candidate of candidatesFor(name, chain, this.context)) {
      const { path, fixed = false } = candidate;
      if (tried.has(path)) continue;
      const library = this.load(candidate, name);
      if ("reason" in library) tried.set(path, { path, reason: library.reason });
      else return { link, library, tried: [...tried.values()], atFixedPath: fixed && library.kind === "image" };
    }
    const successor = SYSTEM_PATH.test(name) ? this.sdk?.successorsOf(name).at(0) : undefined;
    return {
      link,
      library: successor && { kind: "system", stub: successor },
      tried: [...tried.values()],
      atFixedPath: false,
    };
  }

  private load({ path, obstacle }: Candidate, name: string): Library | Refusal {
    if (obstacle !== undefined) return { reason: obstacle };
    const loaded = this.byName.get(path);
    if (loaded !== undefined) return loaded;
    const normal = posix.normalize(path);
    if (SYSTEM_PATH.test(normal)) return this.loadFromSystem(normal, name);
    const file = openDylib(path, this.target);
    return "reason" in file ? file : this.add(file);
  }

  private loadFromSystem(path: string, name: string): Library | Refusal {
    if (this.sdk === undefined) {
      // A run path or a fallback leads every library here in passing, and that is no sign that the system has it.
      const isMeant = SYSTEM_PATH.test(name) || SWIFT_RUNTIME.test(path);
      return isMeant ? { kind: "unchecked" } : { reason: "the system's, and unknown without --sdk" };
    }
    const stub = this.sdk.find(path);
    return "reason" in stub ? stub : { kind: "system", stub };
  }

  private add({ path, image }: Loader): LoadedImage {
    const known = this.byName.get(path);
    if (known?.path === path) return known;
    const loaded: LoadedImage = { kind: "image", path, image };
    this.images.push(loaded);
    for (const name of [path, image.id?.name ?? path]) if (!this.byName.has(name)) this.byName.set(name, loaded);
    return loaded;
  }

  /** A library in a VERSIONED folder replaces the one at its install name if it is newer, or if nothing is there. */
  private findNewerVersions(environment: Environment): Map<string, string> {
    const entriesOf = (folders: readonly string[] = []): string[] =>
      folders.flatMap((folder) => namesIn(folder).map((name) => `${folder}/${name}`));
    const paths = [
      ...entriesOf(environment.get("DYLD_VERSIONED_LIBRARY_PATH")),
      ...entriesOf(environment.get("DYLD_VERSIONED_FRAMEWORK_PATH"))
        .filter((path) => path.endsWith(".framework"))
        .map((path) => `${path}/${posix.basename(path, ".framework")}`),
    ];
    const newer = new Map<string, string>();
    for (const path of paths) {
      const file = openDylib(path, this.target);
      const id = "reason" in file ? undefined : file.image.id;
      if (id === undefined) continue;
      const rival = newer.get(id.name);
      // Where nothing is installed, dyld takes the first that it meets.
      const wins =
        this.versionAt(id.name) === undefined
          ? rival === undefined
          : id.currentVersion > (this.versionAt(rival ?? id.name) ?? 0);
      if (wins) newer.set(id.name, path);
    }
    return newer;
  }

  private versionAt(path: string): number | undefined {
    const found = SYSTEM_PATH.test(path) ? this.sdk?.find(path) : openDylib(path, this.target);
    if (found === undefined || "reason" in found) return undefined;
    return "image" in found ? found.image.id?.currentVersion : found.currentVersion;
  }
}
