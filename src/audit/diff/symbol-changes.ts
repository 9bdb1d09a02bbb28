// Compares the exports and the imports of two releases, and judges which changes can break a customer.
import { rulesFor } from "../../model/object-formats.js";
import { cName } from "../../patterns/c-prefix.js";
import { originOf } from "../../patterns/manglings/origin-of.js";
import { isToolchainName } from "../toolchain-names.js";
import { findExplicitInstances } from "./explicit-instances.js";
import { type Export, onlyIn, type ReleaseSlice, type SliceChange } from "./release.js";
import { appleFamilyOf, isSystemName } from "./system-names.js";

const MANGLED_CXX = /^(?:_Z|\?)/;
/** A vtable or type info. */
const CLASS_TABLE = /^_ZT[VI]/;
/** The linker makes one of these for each selector that the code sends. */
const SELECTOR_STUB = "_objc_msgSend$";

export function compareExports(old: ReleaseSlice, next: ReleaseSlice): SliceChange[] {
  const { namePrefix } = rulesFor(old.identity);
  // A compiler's helpers and the standard library's templates would crowd out what the vendor changed.
  const ownOnlyIn = ({ exports }: ReleaseSlice, other: ReleaseSlice): string[] =>
    onlyIn(exports, other.exports).filter(
      (symbol) => !(exports.get(symbol)?.weak && isToolchainName(cName(symbol, namePrefix))),
    );
  const removed = ownOnlyIn(old, next);
  const needed = findNeeded(old, removed);
  const changes: SliceChange[] = [
    ...removed.map((symbol) => ({ kind: "export", action: "removed", symbol, breaks: needed.has(symbol) }) as const),
    ...ownOnlyIn(next, old).map((symbol) => ({ kind: "export", action: "added", symbol, breaks: false }) as const),
  ];
  for (const [symbol, before] of old.exports) {
    const after = next.exports.get(symbol);
    const change = after && compareExport(before, after, cName(symbol, namePrefix), next.archive !== undefined);
    if (change !== undefined) changes.push({ kind: "export", action: "changed", symbol, ...change });
  }
  return changes;
}

function compareExport(
  old: Export,
  next: Export,
  name: string,
  isStatic: boolean,
): Pick<SliceChange, "old" | "new" | "breaks"> | undefined {
  if (old.nature !== undefined && next.nature !== undefined && !isOfNature(old.nature, next.nature))
    return { old: old.nature, new: next.nature, breaks: true };
  if (old.size !== undefined && next.size !== undefined && old.size !== next.size)
    return { old: `${old.size} bytes`, new: `${next.size} bytes`, breaks: true };
  if (old.versions?.some((version) => next.versions?.includes(version) === false))
    return { old: old.versions.join(", "), new: next.versions?.join(", ") || "no version", breaks: true };
  if (old.weak === next.weak) {
    return old.hidden === next.hidden ? undefined : { old: visibilityOf(old), new: visibilityOf(next), breaks: false };
  }
  // A customer who overrides a weak function then has a duplicate. C++'s are weak only for being inline.
  const breaks = isStatic && old.weak && !MANGLED_CXX.test(name) && !isToolchainName(name);
  return { old: old.weak ? "weak" : "strong", new: next.weak ? "weak" : "strong", breaks };
}

/** A dylib does not tell a function from a variable. */
function isOfNature(a: string, b: string): boolean {
  return a.includes(b) || b.includes(a);
}

function visibilityOf({ hidden }: Export): string {
  return hidden ? "hidden visibility" : "default visibility";
}

/**
 * Those of the removed exports that a customer cannot do without. Inline functions and templates come and go with the
 * optimizer's mood, and a customer's compiler makes its own from the headers.
 */
function findNeeded(old: ReleaseSlice, removed: readonly string[]): Set<string> {
  const { namePrefix } = rulesFor(old.identity);
  const needed = new Set<string>();
  const [tables, instances]: string[][] = [[], []];
  for (const symbol of removed) {
    const name = cName(symbol, namePrefix);
    if (old.hasVisibleApi && old.exports.get(symbol)?.hidden) continue;
    if (old.exports.get(symbol)?.weak !== true || !MANGLED_CXX.test(name)) needed.add(symbol);
    else if (originOf(name)?.templated) instances.push(symbol);
    else if (CLASS_TABLE.test(name)) tables.push(symbol);
  }
  if (tables.length > 0) {
    // GCC makes these weak even for a class with a key function, whose tables only the library has.
    const scopeOf = (symbol: string): string | undefined => originOf(cName(symbol, namePrefix))?.scopes.join("::");
    const classes = new Set([...old.exports].flatMap(([symbol, { weak }]) => (weak ? [] : (scopeOf(symbol) ?? []))));
    for (const symbol of tables) if (classes.has(scopeOf(symbol) ?? "?")) needed.add(symbol);
  }
  for (const symbol of findExplicitInstances(old.archive?.members ?? [], new Set(instances))) needed.add(symbol);
  return needed;
}

export function compareImports(old: ReleaseSlice, next: ReleaseSlice): SliceChange[] {
  const { namePrefix } = rulesFor(next.identity);
  const isApple = next.identity.format === "macho";
  const linkedFamilies = new Set(
    isApple ? [...old.imports.keys()].flatMap((symbol) => appleFamilyOf(symbol) ?? []) : [],
  );
  const changes = onlyIn(old.imports, next.imports).map((symbol): SliceChange => ({
    kind: "import",
    action: "removed",
    symbol,
    breaks: false,
  }));
  for (const [symbol, { weak, isBound }] of next.imports) {
    const before = old.imports.get(symbol);
    if (before?.weak === weak) continue;
    // The customer's link must find it, in a library that it may not have.
    const isWanting =
      !isBound &&
      !isSystemName(symbol, cName(symbol, namePrefix), isApple) &&
      !linkedFamilies.has(appleFamilyOf(symbol) ?? "");
    if (before === undefined) {
      changes.push({ kind: "import", action: "added", symbol, breaks: !weak && isWanting });
    } else {
      // It was weak because some systems lack it.
      const [from, to] = weak ? ["strong", "weak"] : ["weak", "strong"];
      changes.push({
        kind: "import",
        action: "changed",
        symbol,
        old: from,
        new: to,
        breaks: !weak && (isBound || isWanting),
      });
    }
  }
  return changes.filter(({ symbol }) => !symbol.startsWith(SELECTOR_STUB));
}
