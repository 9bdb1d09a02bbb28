// The task that writes objects' bytes and relocations. It decides nothing, and no two objects touch the same byte.
import { addToWord, dataViewOf, NO_BYTES } from "../../formats/bytes.js";
import { DWARF_SEGMENT } from "../../formats/macho/dwarf-sections.js";
import {
  againstSection,
  againstSymbol,
  isExtern,
  RELOCATION_SIZE,
  RelocationWriter,
  widthOf,
} from "../../formats/macho/relocations.js";
import { SymbolTable } from "../../formats/macho/symbol-table.js";
import type { Placement } from "./layout.js";
import { type Contribution, FIXUP, NO_PART, NO_SYMBOL, RELOCATION, RUN, VERBATIM } from "./plan.js";

export interface PlacedObject {
  readonly contributions: readonly Contribution[];
  /** By part. */
  readonly placements: readonly Placement[];
  /** By planned symbol: its index in the output. */
  readonly symbolIndexes: Int32Array;
}

export interface WriteRequest {
  readonly objects: readonly PlacedObject[];
  readonly indexByName: Int32Array;
  /** The finished symbol table. */
  readonly symbols: Uint8Array;
  readonly pointerSize: number;
  /** The output's sections, by address, and all of its relocation entries. */
  readonly contents: Uint8Array;
  readonly relocations: Uint8Array;
}

export function writeObjects({
  objects,
  indexByName,
  symbols,
  pointerSize,
  contents,
  relocations,
}: WriteRequest): void {
  const view = dataViewOf(contents);
  const table = new SymbolTable(symbols, NO_BYTES, pointerSize, "the merged object");
  for (const object of objects) {
    for (const contribution of object.contributions) {
      const { address, firstRelocation } = object.placements[contribution.part];
      copyRuns(contribution, contents, address);
      applyFixups(contribution.fixups, view, address, object.placements);
      applyOffsets(contribution, view, address, object.placements);
      const writer = new RelocationWriter(relocations.subarray(firstRelocation * RELOCATION_SIZE));
      writeRelocations(contribution, object, { indexByName, table, view }, writer);
    }
  }
}

function copyRuns({ source, runs }: Contribution, contents: Uint8Array, address: number): void {
  for (let at = 0; at < runs.length; at += RUN.STRIDE) {
    const start = runs[at + RUN.source];
    contents.set(source.subarray(start, start + runs[at + RUN.size]), address + runs[at + RUN.offset]);
  }
}

function applyFixups(fixups: Int32Array, view: DataView, address: number, placements: readonly Placement[]): void {
  for (let at = 0; at < fixups.length; at += FIXUP.STRIDE) {
    const plus = fixups[at + FIXUP.plus];
    const minus = fixups[at + FIXUP.minus];
    let delta = fixups[at + FIXUP.constant];
    if (plus !== NO_PART) delta += placements[plus].address;
    if (minus !== NO_PART) delta -= placements[minus].address;
    addToWord(view, address + fixups[at + FIXUP.offset], fixups[at + FIXUP.width], delta, true);
  }
}

function applyOffsets(
  { offsetFields = [] }: Contribution,
  view: DataView,
  address: number,
  placements: readonly Placement[],
): void {
  for (const { part, fields } of offsetFields) {
    const { sectionOffset } = placements[part];
    for (const at of fields) view.setUint32(address + at, view.getUint32(address + at, true) + sectionOffset, true);
  }
}

function writeRelocations(
  { relocations, part, segment }: Contribution,
  { placements, symbolIndexes }: PlacedObject,
  { indexByName, table, view }: { indexByName: Int32Array; table: SymbolTable; view: DataView },
  writer: RelocationWriter,
): void {
  const { address, sectionOffset } = placements[part];
  const isDwarf = segment === DWARF_SEGMENT;
  for (let at = 0; at < relocations.length; at += RELOCATION.STRIDE) {
    const offset = relocations[at + RELOCATION.offset];
    const target = relocations[at + RELOCATION.target];
    let info = relocations[at + RELOCATION.info];
    if (isExtern(info)) {
      const symbol = target < 0 ? indexByName[~target] : symbolIndexes[target];
      if (symbol === NO_SYMBOL) throw new Error("a relocation names a symbol that was never planned");
      info = againstSymbol(info, symbol);
      // dsymutil expects a field to hold the address of whatever has one, and a common may just have been given one.
      if (isDwarf && table.sectionNumber(symbol) !== 0) {
        addToWord(view, address + offset, widthOf(info), table.value(symbol), true);
        info = againstSection(info, table.sectionNumber(symbol));
      }
    } else if (target !== VERBATIM) {
      info = againstSection(info, placements[target].sectionNumber);
    }
    writer.add(sectionOffset + offset, info);
  }
}
