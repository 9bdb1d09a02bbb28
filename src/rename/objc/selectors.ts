// Decides which of the selectors that --rename-selector matches get a new name, and which categories are then private.
// A selector can change only if the library has both ends of the message: the methods, and all who send it.
import { setterOf } from "../../formats/macho/objc-types.js";
import { type Diagnostic, listing, warning } from "../../messages/diagnostics.js";
import type { Inventory } from "./inventory.js";
import type { Verdict } from "./verdicts.js";

/** The runtime sends these itself, and the compiler turns most of them into calls to it. */
const RUNTIME_SELECTORS = new Set(
  `load initialize alloc allocWithZone: init new dealloc .cxx_construct .cxx_destruct retain release autorelease retainCount
  class self isKindOfClass: respondsToSelector: copy copyWithZone: mutableCopy mutableCopyWithZone: description hash isEqual:
  forwardInvocation: forwardingTargetForSelector: methodSignatureForSelector: resolveInstanceMethod: resolveClassMethod:`.split(
    /\s+/,
  ),
);

/** `foreignProtocols` are those that belong to someone else, whose code will go on sending the old names. */
export function judgeSelectors(
  matched: readonly string[],
  inventory: Inventory,
  foreignProtocols: readonly string[],
): Verdict[] {
  const implemented = implementedSelectors(inventory);
  const declarers = new Map(
    foreignProtocols.flatMap((name) => (inventory.protocols.get(name)?.selectors ?? []).map((each) => [each, name])),
  );
  const whyLeft = (name: string): string | undefined => {
    if (RUNTIME_SELECTORS.has(name)) return "the system sends it";
    if (declarers.has(name)) return `the protocol ${declarers.get(name)} declares it`;
    return implemented.has(name) ? undefined : "no method of the library has it";
  };
  return matched.map((name) => ({ kind: "selector", name, reason: whyLeft(name), isNoted: true }));
}

/**
 * Code often makes a key from a getter's selector, and key-value coding and observing find the setter from that key. So a
 * setter is called after its getter's new name.
 */
export function newSelectorNames(renamed: readonly string[], prefix: string): Map<string, string> {
  const newNames = new Map(renamed.map((name) => [name, prefix + name]));
  for (const getter of renamed) {
    if (newNames.has(setterOf(getter))) newNames.set(setterOf(getter), setterOf(prefix + getter));
  }
  return newNames;
}

export function implementedSelectors({ classes, categories }: Inventory): Set<string> {
  return new Set([...classes.values(), ...[...categories.values()].flat()].flatMap(({ selectors }) => selectors));
}

/** A binary does not tell a public method from a private one. */
export function warnOfApiSelectors(
  inventory: Inventory,
  apiProtocols: readonly string[],
  renamed: ReadonlyMap<string, string>,
): Diagnostic[] {
  const kept = [...inventory.classes.values()].filter(({ isKept }) => isKept);
  const owners = [
    ...[...new Set(kept.flatMap(({ name }) => inventory.lineageOf(name)))]
      .filter((name) => inventory.classes.has(name))
      .map((name) => ({ name, declarations: inventory.declarationsOf(name) })),
    ...apiProtocols.map((name) => ({ name, declarations: [inventory.protocols.get(name) ?? []].flat() })),
  ];
  const entries = owners.flatMap(({ name, declarations }) =>
    declarations.flatMap(({ selectors }) =>
      selectors.filter((each) => renamed.has(each)).map((each) => `${each} (${name})`),
    ),
  );
  if (entries.length === 0) return [];
  const opening =
    "these renamed selectors belong to classes or protocols of the API, so an app that uses their old names will miss them";
  const remedy = "If a public header declares them, narrow --rename-selector.";
  return [warning("objc-old-name-in-use", { ...listing(opening, [...new Set(entries)].sort()), remedy })];
}

/** The categories on classes from elsewhere that still add a method under its old name. Each has its own `+load`. */
export function judgeCategories({ classes, categories }: Inventory, renamed: ReadonlyMap<string, string>): Verdict[] {
  const shared = new Map<string, Set<string>>();
  for (const { className, name, selectors } of [...categories.values()].flat()) {
    const left = classes.has(className) ? [] : selectors.filter((each) => each !== "load" && !renamed.has(each));
    const title = `${className}(${name})`;
    if (left.length > 0) shared.set(title, new Set([...(shared.get(title) ?? []), ...left]));
  }
  return [...shared].map(([name, selectors]) => ({
    kind: "category",
    name,
    reason: `the whole app gets its methods: ${[...selectors].sort().join(", ")}`,
    isNoted: true,
  }));
}
