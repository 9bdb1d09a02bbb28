// Finds the defined names that belong to a C++ namespace or class, a Swift module or a Rust crate.
import { bytesOf } from "../formats/bytes.js";
import { Binding } from "../model/global-symbols.js";
import { cName } from "../patterns/c-prefix.js";
import type { Origin } from "../patterns/manglings/origin.js";
import { mayLieIn, originOf } from "../patterns/manglings/origin-of.js";
import { isSwiftName } from "../patterns/manglings/swift.js";
import type { NearestText } from "../patterns/nearest-text.js";
import type { Catalog } from "./catalog.js";
import { declaredName } from "./companions.js";
import type { DefinedNames } from "./defined-names.js";

const OBJC_CLASS = "OBJC_CLASS_$_";
/** A mangling does not mark a namespace as inline, but such ones name a version: `v2`, `__1`, `__cxx11`, `lts_20240116`. */
const VERSION = /^_*(?:v|ndk|cxx|abi|lts)?_?v?\d\w*$/i;

/** `sdk::v2` or `::sdk::v2`, or in Swift's way `Sdk.Client`. */
export function splitScopes(name: string): string[] {
  return name
    .normalize("NFC")
    .replace(/^\s*::|::\*?\s*$/g, "")
    .split(/::|\./)
    .map((scope) => scope.trim());
}

export class NamespaceSearch {
  /** By name. Null for one that has been read and has none. */
  private readonly origins = new Map<number, Origin | null>();
  private allScopes: string[] | undefined;

  constructor(
    private readonly catalog: Catalog,
    private readonly defined: DefinedNames,
    private readonly namePrefix: string,
  ) {}

  originOf(id: number): Origin | undefined {
    let origin = this.origins.get(id);
    if (origin === undefined) this.origins.set(id, (origin = originOf(this.nameOf(id)) ?? null));
    return origin ?? undefined;
  }

  /** As C sees it. */
  nameOf(id: number): string {
    return declaredName(cName(this.defined.text(id), this.namePrefix));
  }

  within(path: readonly string[]): number[] {
    const candidates = this.withOutermost(path[0]);
    const scopesOf = (id: number): readonly string[] => this.originOf(id)?.scopes ?? [];
    let found = candidates.filter((id) => path.every((scope, i) => scope === scopesOf(id)[i]));
    // Source code leaves out inline namespaces, so `sdk::File` may be `sdk::v2::File`.
    if (found.length === 0) found = candidates.filter((id) => startsWithButForVersions(scopesOf(id), path));
    return [...found, ...this.moduleInitializers(found), ...this.renamedSwiftClasses(candidates, path)];
  }

  /** The namespace, class or module whose name is most like `path`. */
  nearest(path: readonly string[], nearest: NearestText): string | undefined {
    const all = (this.allScopes ??= this.listScopes());
    const written = path.join("::").replace(/<.*/s, "");
    // The user may have left out the outer namespaces.
    return all.find((name) => name.endsWith(`::${written}`)) ?? nearest.to(written, () => all);
  }

  private withOutermost(scope: string): number[] {
    const { names } = this.catalog;
    const bytes = bytesOf(scope);
    const isAscii = bytes.length === scope.length;
    return this.defined.ids.filter(
      (id) =>
        (!isAscii || mayLieIn(bytes, names.bytes(id), this.namePrefix.length)) &&
        this.originOf(id)?.scopes.at(0) === scope,
    );
  }

  /** An app that imports a C++20 module calls its initializer, whose name tells only the module. */
  private moduleInitializers(ids: readonly number[]): number[] {
    const initializers = new Set(ids.flatMap((id) => this.originOf(id)?.moduleInitializer ?? []));
    // A partition's names are attached to the whole module, and the whole's initializer calls those of its parts.
    return [...initializers].flatMap((name) => this.defined.matching({ prefix: this.namePrefix + name }));
  }

  /**
   * The symbol of an `@objc(Name)` class does not show its module, but the object that defines it does: the Swift
   * compiler puts no other module's classes there. `ids` are the names of the module.
   */
  private renamedSwiftClasses(ids: readonly number[], path: readonly string[]): number[] {
    const { candidates, names, firstStrongDefiner } = this.catalog;
    const ranks = new Set(ids.filter((id) => isSwiftName(this.nameOf(id))).map((id) => firstStrongDefiner[id]));
    const prefix = bytesOf(this.namePrefix + OBJC_CLASS);
    const isNamed = (id: number): boolean => path.length === 1 || this.nameOf(id) === OBJC_CLASS + path.at(-1);
    return candidates
      .filter((_, rank) => ranks.has(rank))
      .flatMap(({ member, nameIds }) => [...nameIds].filter((_, i) => member.globals.binding(i) === Binding.Strong))
      .filter((id) => names.startsWith(id, prefix) && this.originOf(id) === undefined && isNamed(id));
  }

  /** The shortest first, so that of two that are equally near, the outer is suggested. */
  private listScopes(): string[] {
    const all = new Set<string>();
    for (const id of this.defined.ids) {
      const scopes = this.originOf(id)?.scopes ?? [];
      for (let depth = scopes.length; depth > 0; depth--) {
        const name = scopes.slice(0, depth).join("::");
        if (all.has(name)) break;
        all.add(name);
      }
    }
    return [...all].sort((a, b) => a.length - b.length);
  }
}

function startsWithButForVersions(scopes: readonly string[], path: readonly string[]): boolean {
  let matched = 0;
  for (const scope of scopes) {
    if (scope === path[matched]) matched++;
    else if (!VERSION.test(scope)) break;
  }
  return matched === path.length;
}
