// Finds the names that the libraries of `--keep-library` and `--hide-library` define.
import { Binding, SymbolFlag } from "../model/global-symbols.js";
import type { LoadedMember } from "../model/member.js";
import { LibraryGlobs } from "../patterns/library-globs.js";
import type { Catalog } from "./catalog.js";
import type { NamespaceSearch } from "./namespace-search.js";
import { Owner, Ownership } from "./ownership.js";

/** In each method, `all` is the list of the option's globs, of which `glob` is one. */
export class LibrarySearch {
  private libraryGlobs: LibraryGlobs<LoadedMember> | undefined;
  private readonly ownerships = new Map<readonly string[], Ownership>();

  /** The catalog has only one of the members that have the same bytes. `originals` leads to it from the others. */
  constructor(
    private readonly catalog: Catalog,
    private readonly namespaces: NamespaceSearch,
    private readonly originals: ReadonlyMap<LoadedMember, LoadedMember>,
  ) {}

  get globs(): LibraryGlobs<LoadedMember> {
    return (this.libraryGlobs ??= new LibraryGlobs([
      ...new Set([...this.catalog.candidates.map(({ member }) => member), ...this.originals.keys()]),
    ]));
  }

  /** A name that may be another library's too is kept, since hiding it could give the app a second copy. */
  apiOf(glob: string, all: readonly string[]): number[] {
    const ownership = this.ownershipOf(all);
    const unlessFlags = this.membersOf(glob).every(hidesByDefault) ? 0 : SymbolFlag.HiddenVisibility;
    return this.definedBy(glob, unlessFlags).filter((id) => (ownership.of(id) & Owner.Chosen) !== 0);
  }

  /** What is theirs and nobody else's. */
  ownedBy(glob: string, all: readonly string[]): number[] {
    const ownership = this.ownershipOf(all);
    return this.definedBy(glob).filter((id) => ownership.of(id) === Owner.Chosen);
  }

  /**
   * The weak names that go with them unless a rule says otherwise: their copies of what is nobody's, such as `std`'s
   * templates; what may be theirs, and only they define; and others' instances of their templates.
   */
  copiesAround(all: readonly string[]): number[] {
    const ownership = this.ownershipOf(all);
    const copies = all
      .flatMap((glob) => this.definedBy(glob))
      .filter((id) => {
        const owner = ownership.of(id);
        return owner === Owner.Nobody || (owner === Owner.Both && !ownership.isDefinedByOthers(id));
      });
    return copies.concat(ownership.instancesInOthers());
  }

  private ownershipOf(all: readonly string[]): Ownership {
    let ownership = this.ownerships.get(all);
    if (ownership === undefined) {
      const chosen = new Set(all.flatMap((glob) => this.membersOf(glob)));
      this.ownerships.set(all, (ownership = new Ownership(this.catalog, this.namespaces, chosen)));
    }
    return ownership;
  }

  private membersOf(glob: string): LoadedMember[] {
    return this.globs.find(glob).map((member) => this.originals.get(member) ?? member);
  }

  private definedBy(glob: string, unlessFlags = 0): number[] {
    const members = new Set(this.membersOf(glob));
    const ids = new Set<number>();
    for (const { member, nameIds } of this.catalog.candidates) {
      if (!members.has(member)) continue;
      const { globals } = member;
      for (let i = 0; i < globals.count; i++) {
        if (globals.binding(i) !== Binding.Undefined && !(globals.flags(i) & unlessFlags)) ids.add(nameIds[i]);
      }
    }
    return [...ids];
  }
}

/**
 * For WebAssembly, clang gives hidden visibility to whatever is not marked otherwise. So where a library marks none of its
 * own definitions, visibility says nothing of its API.
 */
function hidesByDefault({ summary, globals }: LoadedMember): boolean {
  if (summary.format !== "wasm") return false;
  for (let i = 0; i < globals.count; i++) {
    const isVisible = !(globals.flags(i) & (SymbolFlag.HiddenVisibility | SymbolFlag.MarkedForExport));
    if (globals.binding(i) === Binding.Strong && isVisible) return false;
  }
  return true;
}
