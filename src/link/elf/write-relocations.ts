import { ArweldError, malformed, unsupported } from "../../errors.js";
import { addToWord, copyBytes, dataViewOf } from "../../formats/bytes.js";
import * as C from "../../formats/elf/constants.js";
import type { RelocationFormat } from "../../formats/elf/relocations.js";
import { FDE_FUNCTION, findFrame } from "./eh-frame.js";
import { outputSymbol, type PlacedObject } from "./placed-object.js";
import { type Contribution, Fate, FRAME, IS_CIE, NO_SLOT } from "./plan.js";
import { isDwarf } from "./section-roles.js";

/** By machine: the REL types whose addend is a plain 32-bit word in the section. Debug info uses no others. */
const WORD_RELOCATIONS = new Map([
  [C.EM_386, [1, 2, 9, 32]], // R_386_32, _PC32, _GOTOFF, _TLS_LDO_32
  [C.EM_ARM, [2, 3, 38, 106]], // R_ARM_ABS32, _REL32, _TARGET1, _TLS_LDO32
]);

/** Tables that some compilers put outside a function's group. Their entries for a discarded copy are never read. */
const FUNCTION_TABLES = [".gcc_except_table", ".ARM.extab", ".toc\0"];

/** The section that is being patched. */
export interface Site {
  readonly section: number;
  readonly format: RelocationFormat;
  /** The memory that its contents have been copied to, and where they lie in it. */
  readonly contents: DataView;
  readonly start: number;
  readonly size: number;
}

/** Renumbers one object's relocations. None is resolved, so the app's linker can still relax and discard. */
export class RelocationRewriter {
  /** By input symbol: its index in the output, or `NO_SLOT` where more is needed than a new number. */
  readonly symbolMap: Int32Array;

  constructor(
    private readonly placed: PlacedObject,
    indexByName: Int32Array,
  ) {
    this.symbolMap = new Int32Array(placed.object.symbols.count);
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
      if (symbolMap[symbol] !== NO_SLOT) format.setSymbol(view, at, symbolMap[symbol]);
      else this.retarget(view, at, symbol, site);
    }
  }

  /** Writes the entries of a contribution that starts at `offset` in its joined section. */
  writeJoined(contribution: Contribution, offset: number, contents: Uint8Array, out: Uint8Array): void {
    const { object } = this.placed;
    const { section, relocations, frames, size } = contribution;
    const format = object.relocationFormat(relocations);
    const site = { section, format, contents: dataViewOf(contents), start: 0, size };
    const view = dataViewOf(out);
    if (frames === undefined) out.set(object.contents(relocations));
    else this.copyFrameRelocations(relocations, frames, out, site);
    if (frames === undefined) this.renumber(view, 0, out.length, site);

    for (let at = 0; at < out.length; at += format.entrySize) {
      if (format.offset(view, at) > size) throw this.outside(section);
      format.setOffset(view, at, offset + format.offset(view, at));
    }
  }

  private copyFrameRelocations(relocations: number, frames: Int32Array, out: Uint8Array, site: Site): void {
    const { object, plan, placement } = this.placed;
    const { format } = site;
    const view = dataViewOf(out);
    const end = object.offset(relocations) + object.size(relocations);
    let at = 0;
    for (let from = object.offset(relocations); from < end; from += format.entrySize) {
      const offset = format.offset(object.view, from);
      const frame = findFrame(frames, offset);
      if (frame < 0 || frames[frame + FRAME.offset] === NO_SLOT || format.type(object.view, from) === C.R_NONE)
        continue;
      const field = offset - frames[frame + FRAME.source];
      copyBytes(object.bytes, from, format.entrySize, out, at);
      format.setOffset(view, at, frames[frame + FRAME.offset] + field);
      // An FDE describes this object's copy of its function, even if another copy has won the name.
      const ownSlot = plan.symbolSlots[format.symbol(view, at)];
      if (field === FDE_FUNCTION && frames[frame + FRAME.cie] !== IS_CIE && ownSlot !== NO_SLOT) {
        format.setSymbol(view, at, placement.firstSymbol + ownSlot);
      } else {
        this.renumber(view, at, at + format.entrySize, site);
      }
      at += format.entrySize;
    }
  }

  private retarget(view: DataView, at: number, symbol: number, site: Site): void {
    const { object, plan, placement } = this.placed;
    const home = object.symbols.home(symbol);
    if (home <= 0 || plan.fates[home] !== Fate.Joined) return this.neutralize(view, at, symbol, site);

    const slot = plan.sectionSlots[home];
    if (object.symbols.type(symbol) !== C.STT_SECTION || plan.contributions[slot].frames !== undefined) {
      throw unsupported(object.place, `a reference from ${object.name(site.section)} into ${object.name(home)}`);
    }
    const { joined, offset } = placement.contributions[slot];
    site.format.setSymbol(view, at, joined + 1);
    if (site.format.hasAddend) site.format.addToAddend(view, at, offset);
    else addToWord(site.contents, this.addendField(view, at, site), 4, offset, object.target.littleEndian);
  }

  /** For a reference to a discarded copy: gives the field the value that a final linker would. */
  private neutralize(view: DataView, at: number, symbol: number, site: Site): void {
    const { object } = this.placed;
    const { section, format } = site;
    if (format.type(view, at) === C.R_NONE) return format.setSymbol(view, at, 0);
    if (
      object.sectionFlags(section) & C.SHF_ALLOC &&
      !FUNCTION_TABLES.some((name) => object.nameStartsWith(section, name))
    ) {
      throw this.discardedError(section, symbol);
    }
    // In these two, a pair of zeros ends the list, so the empty range is written as 1 to 1.
    const dwarf = isDwarf(object, section);
    const value = dwarf && /debug_(?:ranges|loc)$/.test(object.name(section)) ? 1 : 0;
    if (format.hasAddend) format.setAddend(view, at, value);
    else if (dwarf) site.contents.setUint32(this.addendField(view, at, site), value, object.target.littleEndian);
    format.setSymbol(view, at, 0);
    if (value === 0) format.setType(view, at, C.R_NONE);
  }

  /** Where a REL entry keeps its addend. */
  private addendField(view: DataView, at: number, { section, format, start, size }: Site): number {
    const { object } = this.placed;
    const type = format.type(view, at);
    if (!WORD_RELOCATIONS.get(object.target.machine)?.includes(type)) {
      throw unsupported(
        object.place,
        `relocation type ${type} in ${object.name(section)}, whose addend it would have to change`,
      );
    }
    if (format.offset(view, at) + 4 > size) throw this.outside(section);
    return start + format.offset(view, at);
  }

  private outside(section: number): ArweldError {
    const { object } = this.placed;
    return malformed(object.place, `a relocation of ${object.name(section)} lies outside that section`);
  }

  private discardedError(section: number, symbol: number): ArweldError {
    const { object } = this.placed;
    const home = object.symbols.home(symbol);
    return new ArweldError("unsupported-input", {
      place: object.place,
      reason: `${object.name(section)} refers to ${home > 0 ? object.name(home) : `"${object.symbols.name(symbol)}"`}, which is discarded, as a duplicate of another member's group is`,
      remedy:
        "A group may be reached only through its global symbols. Rebuild the member, or pass the library it was made from.",
    });
  }
}
