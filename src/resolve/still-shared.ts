// What hiding cannot make private, because it is found by something other than a symbol: Objective-C classes and
// categories, and linker sets.
import { CLASS_SYMBOL_PREFIX, hasCategoriesOrSwift } from "../formats/macho/objc-metadata.js";
import { type Diagnostic, listing, listNames, note } from "../messages/diagnostics.js";
import { ObjCImage } from "../model/objc-image.js";
import { type Resolution, staysGlobal } from "../model/resolution.js";
import type { Catalog } from "./catalog.js";
import { plainName } from "./named-types.js";
import { findSetReaders, setSectionsOf } from "./set-readers.js";

export function describeVisibleObjC(resolution: Resolution, isStatic: boolean): Diagnostic[] {
  const image = new ObjCImage(resolution);
  const isGlobal = (symbol: string | undefined): boolean => {
    const id = image.idOf(symbol);
    return id !== undefined && staysGlobal(resolution.columns.scope[id]);
  };
  const classes = image.members.flatMap((owner) => owner.classes);
  const hidden = classes.filter(({ symbol }) => !isGlobal(symbol)).map(({ name }) => plainName(name));
  const categories = image.members.flatMap((owner) =>
    owner.metadata
      .categories()
      .filter(({ extended }) => extended.location === undefined && image.idOf(extended.symbol) === undefined)
      .map(({ name, extended }) => `${image.nameOf(owner, extended)}(${name})`),
  );
  const kinds = [
    { names: hidden.sort(), what: "hidden classes, which clash with any others of their names" },
    {
      names: [...new Set(categories)].sort(),
      what: "categories on classes from elsewhere, whose methods the whole app gets",
    },
  ].filter(({ names }) => names.length > 0);
  if (kinds.length === 0) return [];

  const reasonWith = (list: (names: readonly string[]) => string): string =>
    `the Objective-C runtime still sees ${kinds.map(({ names, what }) => `these ${what}: ${list(names)}`).join("; and ")}`;
  const [reason, brief] = [reasonWith((names) => names.join(", ")), reasonWith(listNames)];
  // An app's -ObjC goes by class symbols, categories and Swift's sections, and not by the list of classes.
  const isLoadedByObjC =
    classes.some(({ symbol }) => symbol?.startsWith(CLASS_SYMBOL_PREFIX) && isGlobal(symbol)) ||
    image.members.some(({ metadata }) => hasCategoriesOrSwift(metadata.object));
  const loading =
    isStatic && !isLoadedByObjC
      ? " With no class kept, an app's -ObjC does not load the library: the app must use a kept symbol, or -force_load."
      : "";
  const remedy = `That is harmless if no app has the same names. Otherwise add --prefix, which renames the classes, and --rename-selector for the categories' methods.${loading}`;
  return [
    note("objc-names-visible", { reason, ...(brief !== reason && { briefReason: `${brief} (-v lists all)` }), remedy }),
  ];
}

/**
 * A set that the library reads and adds nothing to is the app's to fill, so it is meant to be shared. `settledSets` are
 * private, or shared because the user has said so.
 */
export function describeSharedSets(
  catalog: Catalog,
  isMerged: (rank: number) => boolean,
  settledSets: readonly string[],
): Diagnostic[] {
  const filled = catalog.candidates.flatMap(({ member }, rank) => (isMerged(rank) ? setSectionsOf(member) : []));
  const readers = findSetReaders(
    catalog,
    filled.map(({ name }) => name).filter((name) => !settledSets.includes(name)),
  );
  const shared = [...readers].flatMap(([set, ranks]) => {
    const reader = ranks.find(isMerged);
    return reader === undefined ? [] : `${set} (read by ${catalog.candidates[reader].member.place})`;
  });
  if (shared.length === 0) return [];
  const opening =
    "these linker sets are not private, so the library will also see the entries that the app or another copy of this code puts in their sections";
  const remedy =
    "To make a set private, add --prefix and hide a bound of it, as with -r '^__start_NAME$' or -r '^section.start.*NAME$'. If code finds it by a string or by its segment, rename its section in the source.";
  return [note("linker-set-shared", { ...listing(opening, shared.sort()), remedy })];
}
