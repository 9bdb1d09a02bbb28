// Which names stay global although they are not kept, because hiding them would change what the program does.
import { bytesOf } from "../formats/bytes.js";
import { undecorated } from "../formats/coff/decorations.js";
import { APPLE_RUNTIME_TYPES, importableTypeNames, TYPE_INFO_VTABLE } from "../model/apple-type-info.js";
import { importPartIn } from "../model/member-kind.js";
import { NO_DEFINER } from "../model/resolution.js";
import { cName } from "../patterns/c-prefix.js";
import { type Catalog, Seen } from "./catalog.js";
import type { DefinedNames } from "./defined-names.js";
import * as Runtime from "./runtime-names.js";

/** Bits, by name. */
export const Sharing = {
  /** It stays global. */
  Global: 1 << 0,
  /** Any copy will do, so copies do not clash, and each counts as weak even where it is kept or hidden. */
  Interchangeable: 1 << 1,
  /** It resolves as usual, and the winner then becomes weak, so that the app's own or a second SDK's can stand beside it. */
  Yields: 1 << 2,
  /** With `Global`: only while the merged definition has default visibility. */
  UnlessHidden: 1 << 3,
  /** With `Global`, on ELF: the runtime's shared library must see it, whatever its visibility. */
  Exported: 1 << 4,
  /** With `Global`: the runtime would load its member from the library, so that member is merged. */
  Root: 1 << 5,
} as const;

export interface SharedNames {
  readonly sharing: Uint8Array;
  /** Sets of replacements, such as an allocator's functions, that work only as a whole. */
  readonly replacements: readonly (readonly number[])[];
}

/** `kept` and `refused` are by name: what the user keeps, and what an explicit rule hides. */
export function findSharedNames(
  catalog: Catalog,
  defined: DefinedNames,
  namePrefix: string,
  kept: Uint8Array,
  refused: Uint8Array,
): SharedNames {
  const { names, seen } = catalog;
  const idsOf = (list: readonly string[]): number[] =>
    list.flatMap((name) => defined.matching({ prefix: name.startsWith("?") ? name : namePrefix + name }));
  const isMachO = catalog.candidates.some(({ member }) => member.summary.format === "macho");
  const isWasm = catalog.candidates.some(({ member }) => member.summary.format === "wasm");
  const sharing = new Uint8Array(names.count);
  const privateCxxRuntime = idsOf([TYPE_INFO_VTABLE]).some((id) => !kept[id]);
  for (const id of defined.special(Runtime.RUNTIME_PREFIXES.map((prefix) => namePrefix + prefix))) {
    const name = cName(defined.text(id), namePrefix);
    sharing[id] = isWasm && Runtime.WASM_TOOL_HOOK.test(name) ? Sharing.Global : sharingOf(name, privateCxxRuntime);
  }
  if (isMachO && idsOf([TYPE_INFO_VTABLE]).length === 0) {
    // Here it is the hidden name that gives way to the runtime's, and not the type info (see apple-type-info.ts).
    const importable = importableTypeNames((name) => isImported(catalog, namePrefix + name));
    for (const id of idsOf(APPLE_RUNTIME_TYPES.map((type) => `_ZTI${type}`))) sharing[id] &= ~Sharing.UnlessHidden;
    for (const id of idsOf(importable.map((type) => `_ZTS${type}`))) sharing[id] |= Sharing.UnlessHidden;
  }

  if (catalog.candidates.some(({ member }) => member.summary.format === "coff")) {
    for (const id of defined.ids)
      sharing[id] |= windowsSharingOf(defined.text(id), namePrefix, catalog.firstStrongDefiner[id] === NO_DEFINER);
  }

  const replacements = findReplacements(catalog, idsOf).map((ids) => ids.filter((id) => !kept[id] && !refused[id]));
  for (const id of replacements.flat()) sharing[id] = Sharing.Global | Sharing.Yields;

  // The app's runtime must use the same unwinder as the private one, and so must find all of it.
  if (privateCxxRuntime) {
    const unwinder = defined
      .matching({ prefix: `${namePrefix}_Unwind_`, test: () => true })
      .filter((id) => !refused[id]);
    for (const id of unwinder) sharing[id] |= Sharing.Exported;
    replacements.push(unwinder);
    // gold does not export it to a runtime that asks for a version, and libgcc_s aborts on another copy's context.
    // The app's frames must then have the personality routine that is linked to this copy.
    if (idsOf([Runtime.GCC_UNWINDER_HALLMARK]).length > 0) {
      for (const id of idsOf([Runtime.CXX_PERSONALITY_V0])) sharing[id] |= Sharing.Global;
    }
  }

  for (const id of defined.ids) {
    if (refused[id]) sharing[id] &= Sharing.Interchangeable;
    // Only Mach-O has this mark. ld64 finds a personality by its name among the globals, so no rule can hide one.
    if (seen[id] & Seen.Personality) sharing[id] = Sharing.Global | Sharing.Interchangeable;
  }
  shareImports(catalog, sharing);
  return { sharing, replacements };
}

/**
 * A hidden copy of the runtime's type info is a danger only in an object that is loaded whole. Members that stay apart
 * bring it along exactly where the originals did, and must go on sharing it with the app's copies.
 */
export function shareWhateverVisibility({ sharing }: SharedNames): void {
  for (let id = 0; id < sharing.length; id++) sharing[id] &= ~Sharing.UnlessHidden;
}

/** A member of an import library stands for a DLL's export, and its name is the DLL's. Several DLLs may export one name. */
function shareImports({ candidates, firstDefiner }: Catalog, sharing: Uint8Array): void {
  candidates.forEach(({ member: { summary, globals }, nameIds }, rank) => {
    if (importPartIn(summary) === undefined) return;
    nameIds.forEach((id, i) => {
      if (globals.isListed(i))
        sharing[id] |= Sharing.Interchangeable | (firstDefiner[id] === rank ? Sharing.Global : 0);
    });
  });
}

/**
 * Type info points to the vtables of the runtime that interprets it, so that of a private runtime must not reach the
 * app's. A hidden copy would not merge with the runtime's own, but take its place in the app's `catch` clauses.
 * A type's name is a plain string, though, and libc++ tells types apart by its address. Sharing the name alone keeps
 * the type one and the same, so exceptions still cross the API.
 */
function sharingOf(name: string, privateCxxRuntime: boolean): number {
  if (!Runtime.ONE_A_PROCESS.test(name)) return Runtime.SANITIZER_HOOK.test(name) ? Sharing.Global : 0;
  const shared = Sharing.Global | Sharing.Interchangeable;
  if (name.startsWith("_ZTS")) return Runtime.isPlainTypeInfo(name) ? shared | Sharing.Exported : shared;
  if (name.startsWith("_ZTI")) return privateCxxRuntime ? Sharing.Interchangeable : shared | Sharing.UnlessHidden;
  return privateCxxRuntime && Runtime.CXX_PERSONALITY.test(name) ? Sharing.Interchangeable : shared;
}

/** `isCopy` is false if a member defines the name strongly, as a library does that brings its own `snprintf`. */
function windowsSharingOf(symbol: string, namePrefix: string, isCopy: boolean): number {
  const name = undecorated(symbol) ?? cName(symbol, namePrefix);
  if (Runtime.WINDOWS_HOOK.test(name)) return Sharing.Global | Sharing.Interchangeable | Sharing.Root;
  return Runtime.ONE_AN_IMAGE.test(name) || (isCopy && Runtime.WINDOWS_COPY.test(name)) ? Sharing.Global : 0;
}

function isImported({ names, firstDefiner }: Catalog, name: string): boolean {
  const bytes = bytesOf(name);
  const id = names.find(bytes, 0, bytes.length);
  return id >= 0 && firstDefiner[id] === NO_DEFINER;
}

/** A runtime that the inputs bring along calls its own functions, or the inputs' replacements, in private. */
function findReplacements(
  { candidates, firstDefiner }: Catalog,
  idsOf: (names: readonly string[]) => number[],
): number[][] {
  const libraryOf = (id: number): string => candidates[firstDefiner[id]].member.libraryPath;
  const bundlesC = idsOf(Runtime.C_LIBRARY_HALLMARKS).length > Runtime.C_LIBRARY_HALLMARKS.length / 2;
  const cxxRuntimes = new Set(idsOf(Runtime.CXX_RUNTIME_HALLMARKS).map(libraryOf));
  return Runtime.REPLACEABLES.flatMap(({ runtime, essentials, others }) => {
    const replaces = (id: number): boolean => (runtime === "c" ? !bundlesC : !cxxRuntimes.has(libraryOf(id)));
    return idsOf(essentials).some(replaces) ? [[...new Set(idsOf([...essentials, ...others]))].filter(replaces)] : [];
  });
}
