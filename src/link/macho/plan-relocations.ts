// Carries the relocations of code and data over to the output. None is resolved here, so the app's linker can still
// move every atom. An extern relocation names a symbol, and needs only that symbol's new index. A section-based one has
// its target's address encoded in the field, so the field needs a fixup as well.
import type { MachOObject } from "../../formats/macho/read.js";
import { RelocationCursor } from "../../formats/macho/relocation-cursor.js";
import {
  againstSymbol,
  isExtern,
  isPcrel,
  RELOC_UNSIGNED,
  symbolnumOf,
  typeOf,
  widthOf,
} from "../../formats/macho/relocations.js";
import { unsupported } from "../../messages/errors.js";
import { SymbolFlag } from "../../model/global-symbols.js";
import { type NameColumns, NO_DEFINER } from "../../model/resolution.js";
import type { InputSymbols } from "./input-symbols.js";
import { DROPPED, type OffsetMap } from "./offset-map.js";
import { Patches } from "./patches.js";
import { NO_NAME, RELOCATION, NO_TARGET, type SymbolTarget } from "./plan.js";
import type { PlannedSymbols } from "./planned-symbols.js";
import { C_STRING, type SectionRule } from "./section-rules.js";

/** An extern pc-relative field holds its addend as if the instruction ended with the field. */
const PCREL_FIELD_SIZE = 4;
/** The top bit of a 64-bit pointer: as an addend, and as a bit of the upper half, whose offset and size follow. */
const NON_UNIQUE_ADDEND = -(2 ** 63);
const NON_UNIQUE_BIT = 1 << 31;
const UPPER_HALF = 4;

export class RelocationPlanner {
  /** The first name that is used as a thread-local without being one, or the reverse. */
  threadLocalMismatch = NO_NAME;

  constructor(
    private readonly object: MachOObject,
    private readonly rules: readonly SectionRule[],
    private readonly symbols: InputSymbols,
    private readonly planned: PlannedSymbols,
    private readonly maps: readonly OffsetMap[],
    private readonly columns: NameColumns,
    private readonly runtimeTypeNames: readonly number[],
  ) {}

  /** Returns the relocations and fixups of each part that the section's bytes go to. */
  plan(section: number): Map<number, Patches> {
    const map = this.maps[section];
    const own = new Patches();
    own.relocations.reserve(this.object.sections[section].relocations.count * RELOCATION.STRIDE);
    const byPart = new Map<number, Patches>().set(section, own);
    for (const { part } of map.cuts) if (part !== undefined) byPart.set(part, new Patches());
    for (const cursor = new RelocationCursor(this.object, this.object.sections[section]); cursor.next();) {
      const offset = map.map(cursor.offset);
      if (offset === DROPPED) continue;
      const patches = byPart.size === 1 ? own : (byPart.get(map.partOf(cursor.offset)) ?? own);
      if (cursor.subtracts) this.planSubtractor(cursor, section, offset, patches);
      else if (cursor.prefixKind !== undefined) patches.relocate(offset, cursor.prefix, NO_TARGET);

      if (isExtern(cursor.info)) {
        let target = this.planned.target(symbolnumOf(cursor.info));
        if (target < 0) this.checkThreadLocal(cursor, ~target);
        if (target < 0 && typeOf(cursor.info) === RELOC_UNSIGNED)
          target = this.pointerTarget(cursor, ~target, offset, patches);
        patches.relocate(offset, cursor.info, target);
      } else {
        this.planSectionBased(cursor, section, offset, patches);
      }
    }
    return byPart;
  }

  /**
   * Where a pointer to a global name leads. One to a standard type's hidden name goes to the runtime's, and loses the
   * bit that marks a name as not unique. Code that reaches the name directly keeps the hidden copy.
   */
  private pointerTarget(cursor: RelocationCursor, id: number, offset: number, patches: Patches): SymbolTarget {
    const index = this.runtimeTypeNames.indexOf(id);
    if (index < 0 || cursor.subtracts) return ~id;
    // Adding the bit to the field's upper half clears it.
    if (cursor.field() === NON_UNIQUE_ADDEND) patches.fix(offset + UPPER_HALF, UPPER_HALF, NON_UNIQUE_BIT);
    return ~(this.columns.scope.length + index);
  }

  private planSubtractor(cursor: RelocationCursor, section: number, offset: number, patches: Patches): void {
    const { prefix } = cursor;
    if (isExtern(prefix))
      return patches.relocate(offset, prefix, this.planned.subtrahend(symbolnumOf(prefix), section));

    // Linkers refuse a SUBTRACTOR that names a section, so it is rewritten to name a label at that section's start.
    // That is sound only if the subtracted address stays at the same distance from the start: either the section is
    // never cut, or the address lies before the first symbol.
    const subtracted = symbolnumOf(prefix) - 1;
    const first = this.symbols.bySection[subtracted].find((symbol) => this.symbols.startsAtom(symbol));
    if (this.object.subsectionsViaSymbols && first !== undefined && this.symbols.offsets[first] === 0) {
      throw unsupported(this.object.place, `${cursor.describe()}, which subtracts an address in an unknown atom`);
    }
    patches.relocate(offset, againstSymbol(prefix, 0), this.planned.labelAt(subtracted, 0));
    patches.fix(offset, widthOf(prefix), this.object.sections[subtracted].address);
  }

  private planSectionBased(cursor: RelocationCursor, section: number, offset: number, patches: Patches): void {
    const { info } = cursor;
    const target = symbolnumOf(info) - 1;
    const { address, size } = this.object.sections[target];
    const targetOffset = cursor.targetOffset();
    const oldSite = this.object.sections[section].address + cursor.offset;

    if (targetOffset >= 0 && targetOffset < size && cursor.kind.role !== "branch") {
      const targetMove = this.maps[target].map(targetOffset) - (address + targetOffset);
      const sitePart = this.maps[section].partOf(cursor.offset);
      const targetPart = this.maps[target].partOf(targetOffset);
      patches.relocate(offset, info, targetPart);
      if (isPcrel(info)) patches.fix(offset, widthOf(info), targetMove - (offset - oldSite), targetPart, sitePart);
      else patches.fix(offset, widthOf(info), targetMove, targetPart);
      return;
    }
    // An address outside its section, such as `table - 128` or an array's end, would now lie in a neighbour's atom
    // and follow that atom in the final link. A symbol and an addend say what is meant. lld takes a branch in no other form.
    const atomOffset = this.atomStart(target, Math.max(0, Math.min(targetOffset, size - 1)));
    patches.relocate(offset, againstSymbol(info, 0), this.planned.labelAt(target, atomOffset));
    patches.fix(offset, widthOf(info), (isPcrel(info) ? oldSite + PCREL_FIELD_SIZE : 0) - (address + atomOffset));
  }

  /** Where the atom, literal or record that holds `offset` starts. */
  private atomStart(section: number, offset: number): number {
    const { symbols } = this;
    const { recordSize } = this.rules[section];
    if (recordSize === C_STRING) return this.object.sections[section].contents.subarray(0, offset).lastIndexOf(0) + 1;
    if (recordSize !== undefined) return offset - (offset % recordSize);
    const list = symbols.bySection[section];
    let i = symbols.firstFrom(section, offset + 1) - 1;
    while (i >= 0 && !symbols.startsAtom(list[i])) i--;
    return i < 0 ? 0 : symbols.offsets[list[i]];
  }

  /**
   * Code must use a TLV relocation for a thread-local variable, and for nothing else. A plain pointer may name either.
   */
  private checkThreadLocal({ info, kind }: RelocationCursor, id: number): void {
    const flags = this.columns.flags[id];
    if ((kind.role === "tlv") === ((flags & SymbolFlag.ThreadLocal) !== 0)) return;
    if (typeOf(info) === RELOC_UNSIGNED || this.columns.definer[id] === NO_DEFINER || flags & SymbolFlag.Alias) return;
    if (this.threadLocalMismatch === NO_NAME) this.threadLocalMismatch = id;
  }
}
