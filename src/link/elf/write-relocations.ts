// Rewrites an object's relocations for the output. Nearly all need only their symbol's new index. Those that refer to a
// joined section also gain the contribution's offset, and those that refer to a discarded section are cleared.
import { addToWord, copyBytes, dataViewOf } from "../../formats/bytes.js";
import { FDE_FUNCTION } from "../../formats/eh-frame.js";
import * as C from "../../formats/elf/constants.js";
import type { ElfObject } from "../../formats/elf/read.js";
import type { RelocationFormat } from "../../formats/elf/relocations.js";
import { unsupported } from "../../messages/errors.js";
import { scratchInt32s } from "../../workers/scratch-memory.js";
import { clearRelocation } from "./discarded-references.js";
import { DISCARDED, findFrame, FRAME, IS_CIE, NO_FRAME } from "./eh-frame.js";
import { joinedSectionSymbol } from "./layout.js";
import { copyCallRelocations } from "./live/live-calls.js";
import { outputSymbol, type PlacedObject } from "./placed-object.js";
import { type Contribution, Fate, NO_INDEX } from "./plan.js";
import { addendField, outsideSection, type Site } from "./relocation-site.js";

const EF_RISCV_RVC = 1;
const R_RISCV_RELAX = 51;

/** Renumbers one object's relocations. None is resolved, so the app's linker can still relax and discard. */
export class RelocationRewriter {
  /** By input symbol: its index in the output, or `NO_INDEX` if it has none and `retarget` must deal with it. */
  readonly symbolMap: Int32Array;
  private readonly mustNotRelax: boolean;

  constructor(
    private readonly placed: PlacedObject,
    indexByName: Int32Array,
    outputFlags: number,
  ) {
    this.mustNotRelax = mustNotRelax(placed.object, outputFlags);
    this.symbolMap = scratchInt32s(placed.object.symbols.count);
    for (let symbol = 1; symbol < this.symbolMap.length; symbol++) {
      this.symbolMap[symbol] = outputSymbol(placed.plan, placed.placement, indexByName, symbol);
    }
  }

  /** Rewrites entries that have been copied to `view`. Nearly all of a large job's relocations pass through this loop. */
  renumber(view: DataView, start: number, end: number, site: Site): void {
    const { symbolMap } = this;
    const { format } = site;
    for (let at = start; at < end; at += format.entrySize) {
      const symbol = format.symbol(view, at);
      if (symbolMap[symbol] !== NO_INDEX) format.setSymbol(view, at, symbolMap[symbol]);
      else this.retarget(view, at, symbol, site);
    }
    if (this.mustNotRelax) removeRelaxation(view, start, end, format);
  }

  /** Writes the entries of a contribution that starts at `offset` in its joined section. */
  writeJoined(contribution: Contribution, offset: number, contents: Uint8Array, out: Uint8Array): void {
    const { object } = this.placed;
    const { section, relocations, frames, calls, size } = contribution;
    const format = object.relocationFormat(relocations);
    const site = { section, format, contents: dataViewOf(contents), start: 0, size };
    const view = dataViewOf(out);
    if (frames === undefined) {
      if (calls === undefined) out.set(object.contents(relocations));
      else copyCallRelocations(object, relocations, calls, out);
      this.renumber(view, 0, out.length, site);
    } else {
      this.copyFrameRelocations(relocations, frames, out, site);
      // Linkers walk records and relocations in step, so one member's disorder would spoil the whole section.
      format.sortByOffset(out);
    }

    for (let at = 0; at < out.length; at += format.entrySize) {
      if (format.offset(view, at) > size) throw outsideSection(object, section);
      format.setOffset(view, at, offset + format.offset(view, at));
    }
  }

  /** Copies the entries of the `.eh_frame` records that stay, and moves each with its record. */
  private copyFrameRelocations(relocations: number, frames: Int32Array, out: Uint8Array, site: Site): void {
    const { object, plan, placement } = this.placed;
    const { format } = site;
    const view = dataViewOf(out);
    const end = object.offset(relocations) + object.size(relocations);
    let at = 0;
    for (let from = object.offset(relocations); from < end; from += format.entrySize) {
      const offset = format.offset(object.view, from);
      const frame = findFrame(frames, offset);
      if (
        frame === NO_FRAME ||
        frames[frame + FRAME.outputOffset] === DISCARDED ||
        format.type(object.view, from) === C.R_NONE
      )
        continue;
      const field = offset - frames[frame + FRAME.inputOffset];
      copyBytes(object.bytes, from, format.entrySize, out, at);
      format.setOffset(view, at, frames[frame + FRAME.outputOffset] + field);
      // An FDE describes this object's copy of its function, even if another copy has won the name.
      const ownSlot = plan.symbolSlots[format.symbol(view, at)];
      if (field === FDE_FUNCTION && frames[frame + FRAME.cie] !== IS_CIE && ownSlot !== NO_INDEX) {
        format.setSymbol(view, at, placement.firstSymbol + ownSlot);
      } else {
        this.renumber(view, at, at + format.entrySize, site);
      }
      at += format.entrySize;
    }
  }

  /** Handles an entry whose symbol is not in the output: it stood for a joined section, or lay in a discarded one. */
  private retarget(view: DataView, at: number, symbol: number, site: Site): void {
    const { object, plan, placement } = this.placed;
    const target = object.symbols.section(symbol);
    if (target === C.SHN_UNDEF || plan.fates[target] !== Fate.Joined)
      return clearRelocation(object, view, at, symbol, site);

    const slot = plan.sectionSlots[target];
    if (object.symbols.type(symbol) !== C.STT_SECTION || plan.contributions[slot].frames !== undefined) {
      throw unsupported(object.place, `a reference from ${object.name(site.section)} into ${object.name(target)}`);
    }
    const { joined, offset } = placement.contributions[slot];
    site.format.setSymbol(view, at, joinedSectionSymbol(joined));
    if (site.format.hasAddend) site.format.addToAddend(view, at, offset);
    else addToWord(site.contents, addendField(object, view, at, site), 4, offset, object.target.littleEndian);
  }
}

/**
 * Linkers relax to 2-byte instructions in any object that has `EF_RISCV_RVC`, and the output has it if one member
 * does. Code built without it has too little `R_RISCV_ALIGN` padding to make up for such a step.
 */
function mustNotRelax(object: ElfObject, outputFlags: number): boolean {
  return object.target.machine === C.EM_RISCV && (outputFlags & ~object.flags & EF_RISCV_RVC) !== 0;
}

function removeRelaxation(view: DataView, start: number, end: number, format: RelocationFormat): void {
  for (let at = start; at < end; at += format.entrySize) {
    if (format.type(view, at) === R_RISCV_RELAX) format.setType(view, at, C.R_NONE);
  }
}
