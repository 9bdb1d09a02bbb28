// Whether a reference could ever load a member. One that no reference could load does its work by being linked at all:
// it has an initializer, or adds to a linker set.
import { readBitcodeSymbols } from "../formats/bitcode/symbol-table.js";
import { bufferOf, dataViewOf } from "../formats/bytes.js";
import { CoffObject } from "../formats/coff/read.js";
import { forEachTarget } from "../formats/coff/sections.js";
import { holdsUnwindInfo } from "../formats/coff/special-sections.js";
import * as Elf from "../formats/elf/constants.js";
import { openWithoutCrel } from "../formats/elf/crel.js";
import { ElfObject } from "../formats/elf/read.js";
import * as MachO from "../formats/macho/constants.js";
import { MachOObject } from "../formats/macho/read.js";
import { isExtern, symbolnumOf } from "../formats/macho/relocations.js";
import { definesNoSymbols, fullName } from "../formats/macho/section.js";
import { Binding, NO_GROUP } from "../model/global-symbols.js";
import type { LoadedMember } from "../model/member.js";
import { type Catalog, Seen } from "./catalog.js";
import { coffSetOf } from "./coff-sets.js";

/** rustc makes these global for its own sake. They hold a hash, so no code but the crate's own can name them. */
const RUST_SYMBOL = /^_?(?:_ZN.*17h[\da-f]{16}E|_R[NIMXY]\w*Cs[\dA-Za-z]+_\d\w+)(?:\.llvm\.\d+)?$/;

/** The numbers of the member's names that another member refers to, or that an app could. */
export function findWaysIn(catalog: Catalog, rank: number, isEnough: (id: number) => boolean = () => false): number[] {
  const { seen, firstDefiner, names } = catalog;
  const { member, nameIds } = catalog.candidates[rank];
  const { globals } = member;
  const found: number[] = [];
  for (let i = 0; i < globals.count; i++) {
    const id = nameIds[i];
    const binding = globals.binding(i);
    if (binding === Binding.Undefined) continue;
    const isReferenced = (seen[id] & Seen.Referenced) !== 0;
    // Whoever uses an inline function or a template has a copy, so such a definition pulls only if someone lacks one.
    const isCopied = binding === Binding.Weak || globals.group(i) !== NO_GROUP;
    if (isCopied ? !isReferenced || firstDefiner[id] !== rank : !isReferenced && RUST_SYMBOL.test(names.text(id)))
      continue;
    found.push(id);
    if (isEnough(id)) break;
  }
  return found;
}

export function hasWayIn(catalog: Catalog, rank: number): boolean {
  return findWaysIn(catalog, rank, () => true).length > 0;
}

/**
 * Whether the member is there only for its entries in these sets. An entry and the functions that it leads to are
 * often global though nothing else names them, whereas a member with an API has a global that it does not use itself.
 */
export function servesOnlySets(catalog: Catalog, rank: number, sets: ReadonlySet<string>): boolean {
  const isReferenced = (id: number): boolean => (catalog.seen[id] & Seen.Referenced) !== 0;
  const ids = findWaysIn(catalog, rank, isReferenced);
  if (ids.some(isReferenced)) return false;
  const own = ids.length > 0 ? namesInOwnUse(catalog.candidates[rank].member, sets) : undefined;
  return ids.every((id) => own?.has(catalog.names.text(id)));
}

/** The globals that lie in one of the sets, or that the member's own code or data refers to. */
function namesInOwnUse({ summary, bytes, place }: LoadedMember, sets: ReadonlySet<string>): Set<string> {
  if (summary.kind === "bitcode") {
    const placed = readBitcodeSymbols(bytes, place)?.symbols.filter(({ sectionName }) => sectionName.length > 0);
    return new Set(placed?.map(({ name }) => bufferOf(name).toString()));
  }
  if (summary.format === "coff") return usedInCoff(new CoffObject(bytes, place), sets);
  const object = summary.format === "macho" ? new MachOObject(bytes, place) : openWithoutCrel(bytes, place);
  const used = object instanceof MachOObject ? usedInMachO(object, sets) : usedInElf(object, sets);
  return new Set([...used].filter((i) => i < object.symbols.count).map((i) => object.symbols.name(i)));
}

function usedInMachO(object: MachOObject, sets: ReadonlySet<string>): Set<number> {
  const { symbols, sections } = object;
  const used = new Set<number>();
  const inSet = sections.map((section) => sets.has(fullName(section)));
  for (let i = 0; i < symbols.count; i++) {
    if (symbols.type(i) & MachO.N_EXT && inSet[symbols.sectionNumber(i) - 1]) used.add(i);
  }
  for (const { relocations } of sections.filter((section) => !definesNoSymbols(section))) {
    for (let i = 0; i < relocations.count; i++) {
      if (isExtern(relocations.info(i))) used.add(symbolnumOf(relocations.info(i)));
    }
  }
  return used;
}

function usedInCoff(object: CoffObject, sets: ReadonlySet<string>): Set<string> {
  const { sections, symbols } = object;
  const used = new Set<number>();
  // Debug and unwind information refer to every function.
  for (const section of sections.where((it) => !sections.isMetadata(it) && !holdsUnwindInfo(sections, it))) {
    forEachTarget(sections.relocations(section), (symbol) => used.add(symbol));
  }
  const names = new Set<string>();
  for (let i = 0; i < symbols.count; i = symbols.next(i)) {
    if (!symbols.isExternal(i) || !sections.has(symbols.section(i))) continue;
    if (used.has(i) || sets.has(coffSetOf(object, symbols.section(i))))
      names.add(bufferOf(symbols.nameBytes(i)).toString());
  }
  return names;
}

function usedInElf(object: ElfObject, sets: ReadonlySet<string>): Set<number> {
  const { symbols } = object;
  const used = new Set<number>();
  for (let i = 1; i < symbols.count; i++) {
    if (symbols.binding(i) !== Elf.STB_LOCAL && sets.has(object.name(symbols.section(i)))) used.add(i);
  }
  for (let section = 1; section < object.sectionCount; section++) {
    if (object.type(section) !== Elf.SHT_REL && object.type(section) !== Elf.SHT_RELA) continue;
    const patched = object.relocatedSection(section);
    // Debug and unwind information refer to every function.
    if (!(object.sectionFlags(patched) & Elf.SHF_ALLOC) || /^\.(?:eh_frame|ARM\.)/.test(object.name(patched))) continue;
    const format = object.relocationFormat(section);
    const view = dataViewOf(object.contents(section));
    for (let at = 0; at + format.entrySize <= view.byteLength; at += format.entrySize)
      used.add(format.symbol(view, at));
  }
  return used;
}
