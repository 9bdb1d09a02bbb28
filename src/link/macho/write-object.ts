// The worker task that writes planned objects straight into the output file: it copies their bytes, applies their
// fixups and writes their relocations. It decides nothing, and no two objects touch the same byte, so tasks need no
// locks.
import { append } from "../../collections/lists-by-key.js";
import { addToWord, copyBytes, dataViewOf, NO_BYTES } from "../../formats/bytes.js";
import { NO_SECT } from "../../formats/macho/constants.js";
import { DWARF_SEGMENT } from "../../formats/macho/dwarf-sections.js";
import {
  againstSection,
  againstSymbol,
  isExtern,
  RELOCATION_SIZE,
  RelocationWriter,
  widthOf,
} from "../../formats/macho/relocations.js";
import { isZerofill } from "../../formats/macho/section.js";
import { nlistSize, SymbolTable } from "../../formats/macho/symbol-table.js";
import { type OutputFile, OutputStream } from "../../io/output-file.js";
import type { Task } from "../../workers/task.js";
import type { Placement } from "./layout.js";
import { type Contribution, FIXUP, NO_PART, NO_SYMBOL, RELOCATION, RUN, NO_TARGET } from "./plan.js";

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
  /** The range of the output file that starts with the sections' bytes, so that an address is also an offset in it. */
  readonly file: OutputFile;
  /** Where the relocation entries start in `file`. */
  readonly relocationsOffset: number;
}

interface PlacedContribution {
  readonly object: PlacedObject;
  readonly contribution: Contribution;
  readonly placement: Placement;
}

export const WRITE_MACHO: Task<WriteRequest, void> = { name: "writeMachO", run: writeObjects };

function writeObjects(request: WriteRequest): void {
  const { objects, indexByName, symbols, pointerSize, file, relocationsOffset } = request;
  const count = symbols.length / nlistSize(pointerSize);
  const table = new SymbolTable(dataViewOf(symbols), 0, count, NO_BYTES, pointerSize, "the merged object");
  const contents = new OutputStream(file);
  const relocations = new OutputStream(file);
  for (const run of adjoiningRuns(objects)) {
    // Relocations descend, so a run's last contribution has its first entries.
    const { firstRelocation } = run[run.length - 1].placement;
    const entryCount =
      run.reduce((sum, { contribution }) => sum + contribution.relocations.length, 0) / RELOCATION.STRIDE;
    const entries = dataViewOf(
      relocations.claim(relocationsOffset + firstRelocation * RELOCATION_SIZE, entryCount * RELOCATION_SIZE),
    );
    for (const item of run) {
      const { object, contribution, placement } = item;
      const bytes = contents.claim(placement.address, contribution.size);
      const view = dataViewOf(bytes);
      copyRuns(contribution, bytes);
      applyFixups(contribution.fixups, view, object.placements);
      applyOffsets(contribution, view, object.placements);
      const writer = new RelocationWriter(entries, placement.firstRelocation - firstRelocation);
      writeRelocations(item, indexByName, table, view, writer);
    }
    contents.flush();
    relocations.flush();
  }
  contents.close();
  relocations.close();
}

/**
 * Groups the contributions that have bytes into runs of neighbours in an output section. No other task's bytes lie
 * inside a run, so each can go to the file in one write.
 */
function adjoiningRuns(objects: readonly PlacedObject[]): PlacedContribution[][] {
  const bySection = new Map<number, PlacedContribution[]>();
  for (const object of objects) {
    for (const contribution of object.contributions) {
      const placement = object.placements[contribution.part];
      if (!isZerofill(contribution.flags))
        append(bySection, placement.sectionNumber, { object, contribution, placement });
    }
  }
  const runs: PlacedContribution[][] = [];
  for (const items of bySection.values()) {
    items.sort((a, b) => a.placement.rank - b.placement.rank);
    items.forEach((item, i) => {
      if (i > 0 && item.placement.rank === items[i - 1].placement.rank + 1) runs[runs.length - 1].push(item);
      else runs.push([item]);
    });
  }
  return runs;
}

function copyRuns({ source, runs }: Contribution, bytes: Uint8Array): void {
  for (let at = 0; at < runs.length; at += RUN.STRIDE) {
    copyBytes(source, runs[at + RUN.source], runs[at + RUN.size], bytes, runs[at + RUN.offset]);
  }
}

function applyFixups(fixups: Int32Array, view: DataView, placements: readonly Placement[]): void {
  for (let at = 0; at < fixups.length; at += FIXUP.STRIDE) {
    const plus = fixups[at + FIXUP.plus];
    const minus = fixups[at + FIXUP.minus];
    let delta = fixups[at + FIXUP.constant];
    if (plus !== NO_PART) delta += placements[plus].address;
    if (minus !== NO_PART) delta -= placements[minus].address;
    addToWord(view, fixups[at + FIXUP.offset], fixups[at + FIXUP.width], delta, true);
  }
}

function applyOffsets({ offsetFields }: Contribution, view: DataView, placements: readonly Placement[]): void {
  if (offsetFields === undefined) return;
  for (const { part, fields } of offsetFields) {
    const { sectionOffset } = placements[part];
    for (const at of fields) view.setUint32(at, view.getUint32(at, true) + sectionOffset, true);
  }
}

function writeRelocations(
  {
    object: { placements, symbolIndexes },
    contribution: { relocations, segment },
    placement: { sectionOffset },
  }: PlacedContribution,
  indexByName: Int32Array,
  table: SymbolTable,
  view: DataView,
  writer: RelocationWriter,
): void {
  const isDwarf = segment === DWARF_SEGMENT;
  for (let at = 0; at < relocations.length; at += RELOCATION.STRIDE) {
    const offset = relocations[at + RELOCATION.offset];
    const target = relocations[at + RELOCATION.target];
    let info = relocations[at + RELOCATION.info];
    if (isExtern(info)) {
      const symbol = target < 0 ? indexByName[~target] : symbolIndexes[target];
      if (symbol === NO_SYMBOL) throw new Error("a relocation names a symbol that was never planned");
      info = againstSymbol(info, symbol);
      // dsymutil expects a field to hold the address of any symbol that has one. A common had none in its input, but
      // has one now if it was hidden.
      if (isDwarf && table.sectionNumber(symbol) !== NO_SECT) {
        addToWord(view, offset, widthOf(info), table.value(symbol), true);
        info = againstSection(info, table.sectionNumber(symbol));
      }
    } else if (target !== NO_TARGET) {
      info = againstSection(info, placements[target].sectionNumber);
    }
    writer.add(sectionOffset + offset, info);
  }
}
