// The task that writes objects' bytes and relocations. It decides nothing, and no two objects touch the same byte.
import { addToWord, dataViewOf } from "../../formats/bytes.js";
import {
  againstSection,
  againstSymbol,
  isExtern,
  RELOCATION_SIZE,
  RelocationWriter,
} from "../../formats/macho/relocations.js";
import type { Placement } from "./layout.js";
import { type Contribution, FIXUP, NO_SECTION, NO_SYMBOL, RELOCATION, RUN, VERBATIM } from "./plan.js";

export interface PlacedObject {
  readonly contributions: readonly Contribution[];
  /** By input section. */
  readonly placements: readonly Placement[];
  /** By planned symbol: its index in the output. */
  readonly symbolIndexes: Int32Array;
}

export interface WriteRequest {
  readonly objects: readonly PlacedObject[];
  readonly indexByName: Int32Array;
  /** The output's sections, by address, and all of its relocation entries. */
  readonly contents: Uint8Array;
  readonly relocations: Uint8Array;
}

export function writeObjects({ objects, indexByName, contents, relocations }: WriteRequest): void {
  const view = dataViewOf(contents);
  for (const object of objects) {
    for (const contribution of object.contributions) {
      const { address, firstRelocation } = object.placements[contribution.section];
      copyRuns(contribution, contents, address);
      applyFixups(contribution.fixups, view, address, object.placements);
      const writer = new RelocationWriter(relocations.subarray(firstRelocation * RELOCATION_SIZE));
      writeRelocations(contribution, object, indexByName, writer);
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
    if (plus !== NO_SECTION) delta += placements[plus].address;
    if (minus !== NO_SECTION) delta -= placements[minus].address;
    addToWord(view, address + fixups[at + FIXUP.offset], fixups[at + FIXUP.width], delta, true);
  }
}

function writeRelocations(
  { relocations, section }: Contribution,
  { placements, symbolIndexes }: PlacedObject,
  indexByName: Int32Array,
  writer: RelocationWriter,
): void {
  const { sectionOffset } = placements[section];
  for (let at = 0; at < relocations.length; at += RELOCATION.STRIDE) {
    const target = relocations[at + RELOCATION.target];
    let info = relocations[at + RELOCATION.info];
    if (isExtern(info)) {
      const symbol = target < 0 ? indexByName[~target] : symbolIndexes[target];
      if (symbol === NO_SYMBOL) throw new Error("a relocation names a symbol that was never planned");
      info = againstSymbol(info, symbol);
    } else if (target !== VERBATIM) {
      info = againstSection(info, placements[target].sectionNumber);
    }
    writer.add(sectionOffset + relocations[at + RELOCATION.offset], info);
  }
}
