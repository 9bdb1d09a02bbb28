// Names that the compiler makes to go with another, their principal. Users name the principal, and these follow it.
import { firstWhere } from "../collections/binary-search.js";
import { append } from "../collections/lists-by-key.js";
import { undecorated } from "../formats/coff/decorations.js";
import { cName } from "../patterns/c-prefix.js";
import { microsoftOrigin } from "../patterns/manglings/microsoft.js";
import { servedVariable } from "../patterns/manglings/served-variable.js";
import type { NameMatcher } from "../patterns/name-matchers.js";
import { SubstringIndex } from "../patterns/substring-index.js";
import type { DefinedNames } from "./defined-names.js";

/** Every companion starts with one of these, or has a version. The rest need not be decoded. */
const PREFIXES = ["_ZGV", "_ZTW", "_ZTH", "__emutls_", "OBJC_"];
const CLASS_PART = /^OBJC_(?:METACLASS|EHTYPE|IVAR)_\$_(.+?)(?:\.[^.]*)?$/;
/** A function's static in Microsoft's mangling, or a guard, which is named after their block: `?1??open@`. */
const MICROSOFT_LOCAL_STATIC = /^\?(?:[^?@][^@]*@|\?_B|\?__J)(\?(?:\d|[A-P]+@)\?\?[^@]*@)/;

export class Companions {
  /** Parts of a variable or versions of a function, under a principal that need not be defined itself. */
  private readonly inseparable = new Map<string, number[]>();
  /** What a subclass or a `@catch` needs beside a class, under the class's symbol. */
  private readonly classParts = new Map<string, number[]>();
  private sorted: string[] | undefined;
  private substrings: SubstringIndex | undefined;

  constructor(
    private readonly defined: DefinedNames,
    namePrefix: string,
  ) {
    for (const id of defined.special(PREFIXES.map((prefix) => namePrefix + prefix))) {
      const symbol = defined.text(id);
      const name = cName(symbol, namePrefix);
      // On x86, `@open@8` and `open@@8` lack the underscore that their principal has.
      const prefix = undecorated(symbol) === undefined ? symbol.slice(0, symbol.length - name.length) : namePrefix;
      const principal = principalOf(name);
      const className = CLASS_PART.exec(name)?.[1];
      if (principal !== name) append(this.inseparable, prefix + principal, id);
      else if (className !== undefined) append(this.classParts, `${prefix}OBJC_CLASS_$_${className}`, id);
    }
  }

  /** The companions whose principal's name matches. */
  matching({ prefix, test, fragments = [] }: NameMatcher): number[] {
    if (test === undefined) return this.inseparable.get(prefix) ?? [];
    const sorted = (this.sorted ??= [...this.inseparable.keys()].sort());
    const start = firstWhere(sorted.length, (i) => sorted[i] >= prefix);
    const end = firstWhere(sorted.length, (i) => i >= start && !sorted[i].startsWith(prefix));
    this.substrings ??= new SubstringIndex(sorted.length, (i) => sorted[i]);
    const holders = this.substrings.candidates(fragments, end - start);
    return (holders === undefined ? sorted.slice(start, end) : Array.from(holders, (i) => sorted[i]))
      .filter((principal) => principal.startsWith(prefix) && test(principal))
      .flatMap((principal) => this.inseparable.get(principal) ?? []);
  }

  /** Gives each companion its principal's rule, where that ranks higher. `precedences` is by name. */
  followPrincipals(precedences: Uint8Array): void {
    for (const [principal, ids] of this.inseparable) {
      const family = [...ids, ...this.defined.matching({ prefix: principal })];
      const highest = Math.max(...family.map((id) => precedences[id]));
      for (const id of family) precedences[id] = highest;
    }
    // A rule for an ivar alone says nothing of its class.
    for (const [principal, ids] of this.classParts) {
      for (const classId of this.defined.matching({ prefix: principal })) {
        for (const id of ids) precedences[id] = Math.max(precedences[id], precedences[classId]);
      }
    }
  }
}

/** The name without an ELF version, a calling convention's decoration or the prefix of an emulated thread-local. In Microsoft's mangling `@` is no version. */
export function declaredName(symbol: string): string {
  const name = symbol.includes("@") && !symbol.includes("?") ? symbol.replace(/(?<=.)@.*|^@(?=.+@\d+$)/gs, "") : symbol;
  return name.startsWith("__emutls_") ? name.replace(/^__emutls_[vt][.$]/, "") : name;
}

/**
 * The name that this one is kept or hidden with, which may be itself. For a C++ guard (`_ZGV`), thread-local wrapper
 * (`_ZTW`) or thread-local initializer (`_ZTH`) that is its variable: sharing one with the app but not the other would
 * initialize the variable twice, or never. An emulated thread-local has no symbol of its own name, only a control
 * block (`__emutls_v.`) and a first value (`__emutls_t.`). For one version of an ELF symbol (`foo@V1`) it is the bare name.
 * Microsoft's guards do not name their variables, so there the statics of one block go together.
 */
function principalOf(symbol: string): string {
  const name = declaredName(symbol);
  const block = MICROSOFT_LOCAL_STATIC.exec(name)?.[1];
  if (block !== undefined) return block + (microsoftOrigin(name)?.scopes.join("@") ?? "");
  return servedVariable(name) ?? name;
}
