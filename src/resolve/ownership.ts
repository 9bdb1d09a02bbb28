// Tells a library's own inline functions, templates, vtables and type info from its copies of a dependency's.
//
// Nothing in an object marks the difference: all are weak, and whoever uses one has a copy. But only its owner defines
// a name strongly. So a weak name is taken to belong to whoever has strong definitions in the same class or, failing
// that, in the nearest namespace around it. A namespace that has none is a dependency's that lives in headers.
import { parse } from "node:path";
import { Binding, NO_GROUP } from "../model/global-symbols.js";
import type { LoadedMember } from "../model/member.js";
import { type Origin, STANDARD_NAMESPACES } from "../patterns/manglings/origin.js";
import type { Catalog } from "./catalog.js";
import type { NamespaceSearch } from "./namespace-search.js";
import { CXX_RUNTIME_HALLMARKS, isCalledByRuntime } from "./runtime-names.js";

/** Bits: the members that the user chose, and all others. */
export const Owner = { Nobody: 0, Chosen: 1, Others: 2, Both: 3 } as const;

export class Ownership {
  /** By name: who defines it in any way, and who does strongly. */
  private readonly definers: Uint8Array;
  private readonly strongDefiners: Uint8Array;
  /** By scope, such as `sdk::File`: who has strong definitions within it. */
  private readonly scopeOwners = new Map<string, number>();
  /** Who has strong C++ definitions in the global namespace or its classes. */
  private globalOwners: number = Owner.Nobody;
  private readonly globalClasses = new Set<string>();
  /** By a library's name, such as `sdk` for `libsdk.a`. */
  private readonly libraryOwners = new Map<string, number>();

  constructor(
    catalog: Catalog,
    private readonly namespaces: NamespaceSearch,
    chosen: ReadonlySet<LoadedMember>,
  ) {
    this.definers = new Uint8Array(catalog.names.count);
    this.strongDefiners = new Uint8Array(catalog.names.count);
    for (const { member, nameIds } of catalog.candidates) {
      const owner = chosen.has(member) ? Owner.Chosen : Owner.Others;
      this.addDefinitions(member, nameIds, owner);
      addOwner(this.libraryOwners, parse(member.library).name.replace(/^lib/, "").toLowerCase(), owner);
    }
    this.findScopeOwners();
  }

  isDefinedByOthers(id: number): boolean {
    return (this.definers[id] & Owner.Others) !== 0;
  }

  /** The `Owner` of a name that a chosen member defines. */
  of(id: number): number {
    if (this.strongDefiners[id] & Owner.Chosen) return Owner.Chosen;
    if (this.strongDefiners[id]) return Owner.Others;
    const origin = this.namespaces.originOf(id);
    if (origin !== undefined) return this.ofScopes(origin);
    // The type info of a function's type or a built-in one is mangled, but lies nowhere.
    if (/^(?:_Z|\?)/.test(this.namespaces.nameOf(id))) return Owner.Nobody;
    // A weak C function, or an inline variable outside any namespace.
    return this.definers[id];
  }

  /** What only others define of the chosen members' inline functions and templates, such as `dep::Box<sdk::Id>`. */
  instancesInOthers(): number[] {
    const ids: number[] = [];
    this.definers.forEach((definers, id) => {
      if (definers !== Owner.Others || this.strongDefiners[id]) return;
      if (this.ofNearestScope(this.namespaces.originOf(id)?.scopes ?? []) === Owner.Chosen) ids.push(id);
    });
    return ids;
  }

  private ofNearestScope(scopes: readonly string[]): number | undefined {
    for (let depth = scopes.length; depth > 0; depth--) {
      const owners = this.scopeOwners.get(scopes.slice(0, depth).join("::"));
      if (owners !== undefined) return owners;
    }
    return undefined;
  }

  private ofScopes({ scopes }: Origin): number {
    const owners = this.ofNearestScope(scopes);
    if (owners !== undefined) return owners;
    if (scopes.length === 0 || this.globalClasses.has(scopes[0])) return this.globalOwners;
    // A library of templates, or one with a C API and inline C++ around it, defines nothing strongly in its namespace.
    return this.libraryOwners.get(scopes[0].toLowerCase()) ?? Owner.Nobody;
  }

  private addDefinitions({ globals, summary }: LoadedMember, nameIds: Int32Array, owner: number): void {
    for (let i = 0; i < globals.count; i++) {
      const binding = globals.binding(i);
      if (binding === Binding.Undefined) continue;
      this.definers[nameIds[i]] |= owner;
      const isCopy = !summary.symbolsUnread && (binding === Binding.Weak || globals.group(i) !== NO_GROUP);
      if (!isCopy) this.strongDefiners[nameIds[i]] |= owner;
    }
  }

  private findScopeOwners(): void {
    const { definers, strongDefiners, namespaces, scopeOwners, globalClasses } = this;
    let runtimeOwners: number = Owner.Nobody;
    for (let id = 0; id < definers.length; id++) {
      if (definers[id] === Owner.Nobody) continue;
      const [owners, origin] = [strongDefiners[id], namespaces.originOf(id)];
      if (owners && CXX_RUNTIME_HALLMARKS.includes(namespaces.nameOf(id))) runtimeOwners |= owners;
      if (origin === undefined) continue;
      const { scopes, inClass, templated } = origin;
      if (inClass && scopes.length === 1) globalClasses.add(scopes[0]);
      // Anyone may specialize another's template, as `std::hash<sdk::Id>` does, or replace `operator new`.
      if (!owners || templated || STANDARD_NAMESPACES.has(scopes[0]) || isCalledByRuntime(namespaces.nameOf(id)))
        continue;
      if (scopes.length === 0) this.globalOwners |= owners;
      for (let depth = scopes.length; depth > 0; depth--)
        addOwner(scopeOwners, scopes.slice(0, depth).join("::"), owners);
    }
    for (const name of globalClasses) this.globalOwners |= scopeOwners.get(name) ?? Owner.Nobody;
    for (const name of STANDARD_NAMESPACES) scopeOwners.set(name, runtimeOwners);
  }
}

function addOwner(owners: Map<string, number>, key: string, owner: number): void {
  owners.set(key, (owners.get(key) ?? Owner.Nobody) | owner);
}
