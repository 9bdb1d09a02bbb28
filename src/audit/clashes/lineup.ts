// Puts together the slices of several vendors that one app would link, and finds the names that they have in common.
import { append } from "../../collections/lists-by-key.js";
import { ArweldError } from "../../messages/errors.js";
import { Binding, SymbolFlag } from "../../model/global-symbols.js";
import type { InputSlices, LoadedMember, Slice, Target } from "../../model/member.js";
import { importPartIn } from "../../model/member-kind.js";
import { rulesFor } from "../../model/object-formats.js";
import { identifySlice, type SliceIdentity } from "../../model/slice-identity.js";
import { cName } from "../../patterns/c-prefix.js";
import { buildCatalog, type Catalog } from "../../resolve/catalog.js";
import { describeTarget, fitTogether } from "../targets.js";

/** One argument of the command. Elsewhere a vendor is its index among them. */
export interface Vendor extends InputSlices<LoadedMember> {
  readonly path: string;
}

export interface Definition {
  readonly vendor: number;
  readonly member: LoadedMember;
  /** Its index in the member's `globals`. */
  readonly record: number;
}

export interface SharedName {
  readonly id: number;
  readonly symbol: string;
  /** As C sees it. */
  readonly name: string;
  /** In command-line order. */
  readonly definitions: readonly Definition[];
}

export interface Lineup {
  readonly identity: SliceIdentity;
  readonly namePrefix: string;
  readonly catalog: Catalog;
  /** By a member's rank in the catalog. */
  readonly vendorOf: readonly number[];
  /** By name: the one vendor that defines it, `NOBODY` or `SEVERAL`. */
  readonly definers: Int32Array;
  /** The names that several vendors define. */
  readonly shared: readonly SharedName[];
}

export const NOBODY = -1;
export const SEVERAL = -2;

/** One lineup for each platform and architecture that two or more vendors have. */
export function lineUp(vendors: readonly Vendor[]): Lineup[] {
  const targets: Target[] = [];
  // Those that name a platform come first, so that a slice which names none joins each of them.
  const all = vendors.flatMap(({ slices }) => slices.map(({ target }) => target));
  for (const target of all.sort((a, b) => Number(a.platforms.length === 0) - Number(b.platforms.length === 0))) {
    if (!targets.some((known) => fitTogether(known, target))) targets.push(target);
  }
  const rows = targets
    .map((target) => ({
      target,
      slices: vendors.map(({ slices }) => slices.find((slice) => fitTogether(slice.target, target))),
    }))
    .filter(({ slices }) => slices.filter((slice) => slice !== undefined).length > 1);
  const loner = vendors.find((_, vendor) => rows.every(({ slices }) => slices[vendor] === undefined));
  if (loner !== undefined) throw noCommonTarget(loner, vendors);
  return rows.map(({ target, slices }) => lineupOf(target, slices));
}

function lineupOf(target: Target, slices: readonly (Slice<LoadedMember> | undefined)[]): Lineup {
  const catalog = buildCatalog(slices.flatMap((slice) => slice?.members ?? []));
  const vendorOf = slices.flatMap((slice, vendor) => slice?.members.map(() => vendor) ?? []);
  const { namePrefix } = rulesFor(target);
  const definers = new Int32Array(catalog.names.count).fill(NOBODY);
  const isImport = catalog.candidates.map(({ member }) => importPartIn(member.summary) !== undefined);
  forEachDefinition(catalog, (id, rank) => {
    if (isImport[rank]) return;
    definers[id] = definers[id] === NOBODY || definers[id] === vendorOf[rank] ? vendorOf[rank] : SEVERAL;
  });
  // What an import library defines belongs to its DLL, and a linker takes one of each. It clashes only with real code.
  if (isImport.includes(true)) {
    forEachDefinition(catalog, (id, rank) => {
      if (isImport[rank] && definers[id] !== NOBODY && definers[id] !== vendorOf[rank]) definers[id] = SEVERAL;
    });
  }
  const byName = new Map<number, Definition[]>();
  forEachDefinition(catalog, (id, rank, record) => {
    if (definers[id] !== SEVERAL) return;
    append(byName, id, { vendor: vendorOf[rank], member: catalog.candidates[rank].member, record });
  });
  const shared = Array.from(byName, ([id, definitions]) => {
    const symbol = catalog.names.text(id);
    return { id, symbol, name: cName(symbol, namePrefix), definitions };
  });
  return { identity: identifySlice(target), namePrefix, catalog, vendorOf, definers, shared };
}

function forEachDefinition({ candidates }: Catalog, visit: (id: number, rank: number, record: number) => void): void {
  candidates.forEach(({ member: { globals }, nameIds }, rank) => {
    for (let i = 0; i < globals.count; i++) {
      if (globals.binding(i) !== Binding.Undefined) visit(nameIds[i], rank, i);
    }
  });
}

export function bindingOf({ member, record }: Definition): Binding {
  return member.globals.binding(record);
}

export function hasFlag({ member, record }: Definition, flag: (typeof SymbolFlag)[keyof typeof SymbolFlag]): boolean {
  return (member.globals.flags(record) & flag) !== 0;
}

/** The first of each vendor's. */
export function onePerVendor<T extends { readonly vendor: number }>(items: readonly T[]): T[] {
  const firsts = new Map<number, T>();
  for (const item of items) if (!firsts.has(item.vendor)) firsts.set(item.vendor, item);
  return [...firsts.values()].sort((a, b) => a.vendor - b.vendor);
}

/** To call such libraries free of clashes would hide a mistake in the command. */
function noCommonTarget(loner: Vendor, vendors: readonly Vendor[]): ArweldError {
  const other = vendors[loner === vendors[0] ? 1 : 0];
  const [own, others] = [loner, other].map(({ slices }) =>
    slices.map(({ target }) => describeTarget(target)).join(", "),
  );
  return new ArweldError("incompatible-inputs", {
    place: loner.path,
    reason: `it is for ${own}, but ${other.path} is for ${others}, so no app can link both`,
    remedy: "Pass builds for the same platform and architecture.",
  });
}
