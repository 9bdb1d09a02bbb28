// One input object's symbol table, joined with what resolution decided about it and indexed by section. The rest of
// planning asks its questions about symbols here.
import { firstKeyAtLeast } from "../../collections/binary-search.js";
import { startsWith } from "../../formats/bytes.js";
import * as C from "../../formats/macho/constants.js";
import type { MachOObject } from "../../formats/macho/read.js";
import { fullName } from "../../formats/macho/section.js";
import { unsupported } from "../../messages/errors.js";
import { Binding, GlobalSymbols, NO_TABLE_INDEX } from "../../model/global-symbols.js";
import { type NameColumns, staysGlobal } from "../../model/resolution.js";
import { scratchBytes, scratchInt32s } from "../../workers/scratch-memory.js";
import type { ObjectInput } from "../object-input.js";
import { NO_NAME, NO_SECTION } from "./plan.js";
import { isCopied, type SectionRule } from "./section-rules.js";

const CAPITAL_L = 0x4c;

export class InputSymbols {
  /** By symbol: the number of the global name that it defines or refers to, or `NO_NAME`. */
  readonly nameIds: Int32Array;
  /** By symbol: 1 if it is the definition that was chosen for its name. */
  readonly wins: Uint8Array;
  /** By symbol: its section if that is copied to the output, else `NO_SECTION`; and its offset there. */
  readonly sections: Int32Array;
  readonly offsets: Int32Array;
  /** By section: its symbols, by offset. */
  readonly bySection: number[][];
  readonly absolutes: number[] = [];
  readonly commons: number[] = [];
  hasStabs = false;

  constructor(
    private readonly object: MachOObject,
    rules: readonly SectionRule[],
    input: ObjectInput,
    private readonly columns: NameColumns,
  ) {
    const { count } = object.symbols;
    this.nameIds = scratchInt32s(count).fill(NO_NAME);
    this.wins = scratchBytes(count);
    this.sections = scratchInt32s(count).fill(NO_SECTION);
    this.offsets = scratchInt32s(count);
    this.bySection = object.sections.map(() => []);
    this.readResolution(input);
    this.locate(rules);
  }

  /** For a definition: whether it is global and another definition of its name won. */
  isOverridden(symbol: number): boolean {
    return this.nameIds[symbol] !== NO_NAME && this.wins[symbol] === 0;
  }

  /** Whether it won here but stays weak and global, so that it can still be overridden in the app's link. */
  staysWeak(symbol: number): boolean {
    const id = this.nameIds[symbol];
    return this.wins[symbol] === 1 && staysGlobal(this.columns.scope[id]) && this.columns.binding[id] === Binding.Weak;
  }

  isAltEntry(symbol: number): boolean {
    return (this.object.symbols.desc(symbol) & C.N_ALT_ENTRY) !== 0;
  }

  /** ld64 ignores a label that begins with "L"; lld does not. */
  isVisibleToLd64(symbol: number): boolean {
    return this.object.symbols.strings[this.object.symbols.nameOffset(symbol)] !== CAPITAL_L;
  }

  /** Whether it is an "ltmp" label, which the assembler puts at the start of each section. */
  isTemporary(symbol: number): boolean {
    return startsWith(this.object.symbols.strings, "ltmp", this.object.symbols.nameOffset(symbol));
  }

  /** Whether both ld64 and lld start an atom here, in an object that has `MH_SUBSECTIONS_VIA_SYMBOLS`. */
  startsAtom(symbol: number): boolean {
    return this.isVisibleToLd64(symbol) && !this.isAltEntry(symbol);
  }

  /** The index in `bySection[section]` of the first symbol at or after `offset`. */
  firstFrom(section: number, offset: number): number {
    return firstKeyAtLeast(this.bySection[section], this.offsets, offset);
  }

  private readResolution(input: ObjectInput): void {
    const { definer, definition } = this.columns;
    const globals = new GlobalSymbols(input.globals);
    for (let i = 0; i < globals.count; i++) {
      const symbol = globals.tableIndex(i);
      if (symbol === NO_TABLE_INDEX) continue;
      const id = input.nameIds[i];
      this.nameIds[symbol] = id;
      if (globals.binding(i) !== Binding.Undefined && definer[id] === input.position && definition[id] === i) {
        this.wins[symbol] = 1;
      }
    }
  }

  private locate(rules: readonly SectionRule[]): void {
    const { object, offsets } = this;
    const { symbols } = object;
    for (let i = 0; i < symbols.count; i++) {
      const type = symbols.type(i) & (C.N_STAB | C.N_TYPE);
      if (type !== C.N_SECT) {
        if (type & C.N_STAB) this.hasStabs = true;
        else if (type === C.N_ABS) this.absolutes.push(i);
        else if (type === C.N_UNDF && symbols.value(i) !== 0) this.commons.push(i);
        continue;
      }
      const index = object.sectionIndexOf(i);
      const section = object.sections[index];
      if (!isCopied(rules[index])) {
        if (this.wins[i])
          throw unsupported(object.place, `"${symbols.name(i)}", which is defined in ${fullName(section)}`);
        continue;
      }
      const offset = symbols.value(i) - section.address;
      if (offset < 0 || offset > section.size) {
        // Assembly can set a label to any distance from another. Such a label belongs to no atom, so it is left out.
        if (!this.wins[i]) continue;
        throw unsupported(object.place, `"${symbols.name(i)}", which lies outside its section, ${fullName(section)}`);
      }
      this.sections[i] = index;
      offsets[i] = offset;
      this.bySection[index].push(i);
    }
    for (const list of this.bySection) if (list.length > 1) list.sort((a, b) => offsets[a] - offsets[b]);
  }
}
