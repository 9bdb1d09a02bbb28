// Looks up imports as `Loader::resolveSymbol` does: in the library that the import names and those that it re-exports,
// or, with a flat namespace, in every image of the process.
import { SpecialOrdinal } from "../formats/macho/bind-opcodes.js";
import type { ImageExport } from "../formats/macho/export-trie.js";
import type { ImageImport } from "../formats/macho/image.js";
import type { Library, LoadedImage, Process } from "./process.js";
import type { SystemLibrary } from "./sdk-stubs.js";

/** "unchecked" means that it is nowhere that we can see, but may be in something that we cannot. */
export type Lookup = "found" | "unchecked" | "missing";

export class Binder {
  private readonly exports = new Map<LoadedImage, ReadonlyMap<string, ImageExport>>();
  private readonly libraries: readonly Library[];

  /** The process has loaded all that it will. */
  constructor(private readonly process: Process) {
    const named = process.images.flatMap(({ dependencies = [] }) =>
      dependencies.flatMap(({ library }) => library ?? []),
    );
    this.libraries = [...new Set([...process.images, ...named])];
  }

  /** What becomes of each of an image's imports. */
  bind(image: LoadedImage): Map<ImageImport, Lookup> {
    const lookups = new Map(image.image.imports().map((each) => [each, this.lookUp(each, image)]));
    // A system library loads others, which its stub does not name. A flat lookup may find a symbol in any of them.
    const strays = [...lookups.keys()].filter((each) => isFlat(each) && !each.weak && lookups.get(each) === "missing");
    const others = strays.length > 0 ? this.process.sdk?.mentioning(strays.map(({ name }) => name)) : undefined;
    for (const stray of strays)
      if (others?.some(({ symbols }) => symbols.has(stray.name))) lookups.set(stray, "unchecked");
    return lookups;
  }

  /** An image of the process that does export a name, if there is one. */
  exporterOf(name: string): LoadedImage | undefined {
    return this.process.images.find((image) => this.search([image], name) === "found");
  }

  private lookUp(wanted: ImageImport, image: LoadedImage): Lookup {
    const { name, ordinal, weak } = wanted;
    const { program, sdk } = this.process;
    if (ordinal === SpecialOrdinal.Self) return this.search([image], name);
    if (ordinal === SpecialOrdinal.MainExecutable) return program ? this.search([program], name) : "unchecked";
    if (isFlat(wanted)) {
      const lookup = this.search(this.libraries, name);
      // A plug-in counts on its host for such symbols.
      return lookup === "missing" && program === undefined && image.image.kind === "bundle" ? "unchecked" : lookup;
    }
    const { library, link } = image.dependencies?.[ordinal - 1] ?? {};
    const lookup = this.search(library ? [library] : [], name);
    if (lookup !== "missing" || weak || library?.kind !== "system" || link === undefined) return lookup;
    const successors = [link.name, library.stub.installName].flatMap((former) => sdk?.successorsOf(former) ?? []);
    const inSuccessors = this.search(successors.map(asLibrary), name);
    // The SDK may know a library only as the former home of another's symbols, and not what else it has.
    const standsIn = library.stub.installName !== link.name && library.stub.formerNames.has(link.name);
    return inSuccessors === "missing" && standsIn ? "unchecked" : inSuccessors;
  }

  private search(libraries: readonly Library[], symbol: string): Lookup {
    const pending = libraries.map((library): [Library | undefined, string] => [library, symbol]);
    const searched = new Map<string, Set<object>>();
    let lookup: Lookup = "missing";
    for (const [library, name] of pending) {
      // A re-exported library that is missing is a finding of its own.
      if (library === undefined || library.kind === "unchecked") {
        lookup = "unchecked";
        continue;
      }
      const seen = searched.get(name) ?? new Set();
      const identity = library.kind === "system" ? library.stub : library;
      if (seen.has(identity)) continue;
      searched.set(name, seen.add(identity));
      if (library.kind === "system") {
        if (library.stub.symbols.has(name)) return "found";
        for (const stub of this.process.sdk?.reexportedBy(library.stub) ?? []) {
          pending.push(["reason" in stub ? undefined : asLibrary(stub), name]);
        }
        continue;
      }
      const { dependencies = [] } = library;
      const exported = this.exportsOf(library).get(name);
      if (exported === undefined) {
        for (const { link, library: inner } of dependencies) if (link.reexported) pending.push([inner, name]);
      } else if (exported.reexported === undefined) {
        return "found";
      } else {
        const { link, library: inner } = dependencies[exported.reexported.ordinal - 1];
        if (inner !== undefined || !link.weak) pending.push([inner, exported.reexported.name]);
      }
    }
    return lookup;
  }

  private exportsOf(image: LoadedImage): ReadonlyMap<string, ImageExport> {
    const byName = this.exports.get(image) ?? new Map(image.image.exports().map((each) => [each.name, each]));
    this.exports.set(image, byName);
    return byName;
  }
}

function isFlat({ ordinal }: ImageImport): boolean {
  return ordinal === SpecialOrdinal.FlatLookup || ordinal === SpecialOrdinal.WeakLookup;
}

function asLibrary(stub: SystemLibrary): Library {
  return { kind: "system", stub };
}
