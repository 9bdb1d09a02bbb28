// Works out the options that hide, in one vendor's library, what it has in common with the others, and nothing that it
// alone defines: arweld cannot know which of those are its API.
import { Binding, NO_GROUP, SymbolFlag } from "../../model/global-symbols.js";
import { cName, formsOfSymbol } from "../../patterns/c-prefix.js";
import { isRuntimeName, isToolchainName, outermostScope } from "../toolchain-names.js";
import { type Lineup, SEVERAL } from "./lineup.js";
import { ForbiddenNames, patternFor } from "./name-patterns.js";
import type { CureOptions } from "./report.js";

/** These are kept or hidden with their class. */
const COMPANION = /^OBJC_(?:METACLASS|IVAR|EHTYPE)_\$_/;
const MANGLED_CXX = /^(?:_Z|\?)/;
const NAMESPACE = /^[\p{L}_][\p{L}\d_]*$/u;

/** By name, as C sees it: the forms that a pattern would meet. */
type Spellings = Map<string, readonly string[]>;

export class HidingPlanner {
  /** What only this vendor defines, less the toolchain's weak names. */
  private readonly own: Spellings = new Map();
  private readonly ownStrong = new Set<string>();
  /** What another vendor defines too. */
  private readonly shared: Spellings = new Map();
  private readonly sharedWeak = new Set<string>();
  private keeping: CureOptions | undefined;

  constructor(lineups: readonly Lineup[], vendor: number) {
    for (const lineup of lineups) this.addNames(lineup, vendor);
    // A name may be shared in one slice only, and one set of options serves them all.
    for (const name of this.shared.keys()) this.own.delete(name);
  }

  /** False for a library that is nothing but a copy of what another has. Hiding that would leave nothing. */
  get hasOwnNames(): boolean {
    return Object.keys(this.keepOwn()).length > 0;
  }

  /** Whether it has a strong definition that another has too. */
  get hasDuplicates(): boolean {
    return this.shared.size > this.sharedWeak.size;
  }

  /** Keeps what is the vendor's own, and so hides the rest. It is the same for every finding, so that cures add up. */
  keepOwn(): CureOptions {
    return (this.keeping ??= this.planKeeping());
  }

  /** The shorter of `keepOwn` and a `-r` for these names. */
  hide(names: readonly string[]): CureOptions {
    // `-r` would give the library an allocator or an unwinder of its own. Left unkept, those become weak instead.
    if (names.some(isRuntimeName)) return this.keepOwn();
    const hidden = names.filter((name) => !COMPANION.test(name));
    // An inline function that stayed shared could be this library's copy, and lead the other into what is hidden here.
    const leadingIn = [...this.sharedWeak].filter((name) => MANGLED_CXX.test(name) && !isRuntimeName(name));
    const isInline = names.some((name) => MANGLED_CXX.test(name)) || leadingIn.some((name) => !isToolchainName(name));
    const spared = [
      ...this.own.values(),
      ...[...this.shared].flatMap(([name, forms]) => (isRuntimeName(name) ? [forms] : [])),
    ];
    const removed = [...(hidden.length > 0 ? hidden : names), ...(isInline ? leadingIn : [])];
    const removing = { remove: [patternFor(removed, new ForbiddenNames(spared.flat()))] };
    return JSON.stringify(removing).length < JSON.stringify(this.keepOwn()).length ? removing : this.keepOwn();
  }

  private addNames({ catalog, vendorOf, definers, namePrefix }: Lineup, vendor: number): void {
    /** By name: 1 once a weak definition has been seen, and 2 after a strong one. */
    const seen = new Uint8Array(catalog.names.count);
    catalog.candidates.forEach(({ member: { globals }, nameIds }, rank) => {
      if (vendorOf[rank] !== vendor) return;
      for (let i = 0; i < globals.count; i++) {
        const [id, binding] = [nameIds[i], globals.binding(i)];
        if (binding === Binding.Undefined || globals.flags(i) & SymbolFlag.VersionAlias) continue;
        const isWeak = binding === Binding.Weak || globals.group(i) !== NO_GROUP;
        if (seen[id] >= (isWeak ? 1 : 2)) continue;
        seen[id] = isWeak ? 1 : 2;
        const symbol = catalog.names.text(id);
        const [name, forms] = [cName(symbol, namePrefix), formsOfSymbol(symbol, namePrefix)];
        if (definers[id] === SEVERAL) {
          this.shared.set(name, forms);
          if (isWeak) this.sharedWeak.add(name);
        } else if (!isWeak || !isToolchainName(name)) {
          this.own.set(name, forms);
          if (!isWeak) this.ownStrong.add(name);
        }
      }
    });
  }

  private planKeeping(): CureOptions {
    const scopeOf = (name: string): string | undefined => (MANGLED_CXX.test(name) ? outermostScope(name) : undefined);
    const sharedScopes = new Set(Array.from(this.shared.keys(), scopeOf));
    const scopes = new Map(Array.from(this.own.keys(), (name) => [name, scopeOf(name)]));
    const ownScopes = new Set(Array.from(this.ownStrong, (name) => scopes.get(name)));
    const namespaces = new Set<string>();
    const others: string[] = [];
    for (const [name, scope] of scopes) {
      if (scope === undefined) {
        if (!COMPANION.test(name)) others.push(name);
      } else if (!sharedScopes.has(scope) && NAMESPACE.test(scope)) {
        namespaces.add(scope);
      } else if (ownScopes.has(scope)) {
        // The rest are further instances of the templates of a dependency that lives in headers.
        others.push(name);
      }
    }
    const pattern = patternFor(others, new ForbiddenNames([...this.shared.values()].flat()));
    return {
      ...(namespaces.size > 0 && { keepNamespaces: [...namespaces].sort() }),
      ...(others.length > 0 && { keep: [pattern] }),
    };
  }
}
