// Decides which symbols one object puts in the output: those of its own that survive, and the labels that must be added
// so that the app's linker still finds the same atoms once the object has neighbours.
import { IntList } from "../../collections/int-list.js";
import * as C from "../../formats/macho/constants.js";
import type { MachOObject } from "../../formats/macho/read.js";
import { unsupported } from "../../messages/errors.js";
import { NameScanner } from "../../model/name-table.js";
import { scratchInt32s } from "../../workers/scratch-memory.js";
import type { Survivors } from "./drop-duplicates.js";
import type { InputSymbols } from "./input-symbols.js";
import { DROPPED } from "./offset-map.js";
import { Label, NO_NAME, NO_PART, NO_SECTION, NO_SYMBOL, PendingDesc, SYMBOL, type SymbolTarget } from "./plan.js";
import type { References } from "./references.js";
import type { SectionRule } from "./section-rules.js";

const WEAK_BITS = C.N_WEAK_DEF | C.N_WEAK_REF;
const ROOT_BITS = C.N_NO_DEAD_STRIP | C.REFERENCED_DYNAMICALLY;

export class PlannedSymbols {
  /** `SYMBOL` records. */
  readonly records = new IntList(scratchInt32s);
  readonly absoluteValues: bigint[] = [];
  /** By part: whether any symbol lies in it. */
  readonly hasSymbols: boolean[];
  /** By part: whether a symbol lies at its very end. */
  readonly hasEndLabel: boolean[];
  /** By part: whether it must stay in one piece and has a symbol past its start (see subsections.ts). */
  readonly hasChain: boolean[];
  /** By input symbol: its planned index, or `NO_SYMBOL`. */
  private readonly planned: Int32Array;
  /** The labels that have been added, by section and then by input offset. */
  private readonly labels: (Map<number, number> | undefined)[] = [];
  private readonly name = new NameScanner();

  constructor(
    private readonly object: MachOObject,
    private readonly rules: readonly SectionRule[],
    private readonly symbols: InputSymbols,
    private readonly references: References,
    private readonly survivors: Survivors,
  ) {
    this.planned = scratchInt32s(object.symbols.count).fill(NO_SYMBOL);
    this.hasSymbols = rules.map(() => false);
    this.hasEndLabel = rules.map(() => false);
    this.hasChain = rules.map(() => false);
    this.records.reserve((object.symbols.count + rules.length) * SYMBOL.STRIDE);
    for (let section = 0; section < rules.length; section++) this.planSection(section);
    this.planAbsolutes();
  }

  /** Where a relocation that names this symbol leads: a global name goes to the definition that won. */
  target(symbol: number): SymbolTarget {
    const id = this.symbols.nameIds[symbol] === NO_NAME ? this.survivors.aliasOf[symbol] : this.symbols.nameIds[symbol];
    if (id !== NO_NAME) return ~id;
    if (this.planned[symbol] !== NO_SYMBOL) return this.planned[symbol];
    const name = this.object.symbols.name(symbol);
    throw unsupported(this.object.place, `a reference to "${name}", which lies outside the sections that are copied`);
  }

  /**
   * The target for a personality routine. Even if the symbol is local, as after `ld -r` over a C++ runtime, linkers
   * look its name up among the globals.
   */
  personality(symbol: number): SymbolTarget {
    const target = this.target(symbol);
    if (target >= 0) this.records.items[target * SYMBOL.STRIDE + SYMBOL.desc] |= PendingDesc.LocalPersonality;
    return target;
  }

  /**
   * The target of a SUBTRACTOR in `section`. A symbol of that same section stands for a place near the field, so it
   * must mean this object's copy, even if another definition of its name won.
   */
  subtrahend(symbol: number, section: number): SymbolTarget {
    const own = this.symbols.sections[symbol] === section && this.planned[symbol] !== NO_SYMBOL;
    return own ? this.planned[symbol] : this.target(symbol);
  }

  /**
   * Returns a planned symbol at an input offset, in this object's own copy of the code. It adds a label if none is
   * there.
   */
  labelAt(section: number, offset: number): number {
    const list = this.symbols.bySection[section];
    let found = this.labels[section]?.get(offset) ?? NO_SYMBOL;
    for (
      let i = this.symbols.firstFrom(section, offset);
      i < list.length && this.symbols.offsets[list[i]] === offset;
      i++
    ) {
      if (this.planned[list[i]] !== NO_SYMBOL && this.symbols.isVisibleToLd64(list[i])) found = this.planned[list[i]];
    }
    if (found !== NO_SYMBOL) return found;

    const map = this.survivors.maps[section];
    const mapped = map.map(offset);
    const isInsideAtom = mapped > 0 && this.rules[section].role === "atoms";
    const label = mapped === 0 ? Label.Head : Label.Entry;
    found = this.addLabel(label, section, mapped, isInsideAtom ? PendingDesc.Chained : 0, map.partOf(offset));
    (this.labels[section] ??= new Map()).set(offset, found);
    return found;
  }

  /** Adds a `Label` at an offset in `part`, and returns its planned index. */
  addLabel(label: number, section: number, offset: number, desc = 0, part = section): number {
    return this.add(NO_NAME, ~label, 0, 0, section, part, offset, desc);
  }

  private planSection(section: number): void {
    const { symbols } = this;
    const rule = this.rules[section];
    const map = this.survivors.maps[section];
    let hasHead = false;
    const list = symbols.bySection[section];
    for (let i = 0; i < list.length; i++) {
      const symbol = list[i];
      const offset = map.map(symbols.offsets[symbol]);
      if (offset === DROPPED || this.isRedundant(section, i)) continue;
      const part = map.partOf(symbols.offsets[symbol]);
      let desc = this.object.symbols.desc(symbol) & ~WEAK_BITS;
      // Linkers put cold functions last, wherever they lie in their object.
      if (part !== section) desc &= ~C.N_COLD_FUNC;
      if (symbols.isOverridden(symbol)) desc = (desc & ~ROOT_BITS) | PendingDesc.Overridden;
      // An alt entry here would tie this object's code to its predecessor's, and ld64 refuses one at a section's start.
      if (offset === 0) desc &= ~C.N_ALT_ENTRY;
      else if (rule.chained || (offset === map.sizeOf(part) && this.canChainEnd(section))) desc |= PendingDesc.Chained;
      hasHead ||= part === section && offset === 0 && symbols.isVisibleToLd64(symbol);
      this.addInputSymbol(symbol, section, part, offset, desc);
    }
    // Bytes before the first symbol would join the previous object's last atom, and be stripped with it.
    if (rule.role === "atoms" && map.size > 0 && !hasHead) {
      const label = this.addLabel(Label.Head, section, 0);
      if (map.map(0) === 0 && map.partOf(0) === section) (this.labels[section] ??= new Map()).set(0, label);
    }
  }

  /**
   * Whether a label at the section's end may be tied to the atom before it. As an atom of its own, it could be aligned
   * away from the data whose end it marks. But a chain must hold no definition that stays weak.
   */
  private canChainEnd(section: number): boolean {
    const { symbols } = this;
    return this.rules[section].role === "atoms" && !symbols.bySection[section].some((s) => symbols.staysWeak(s));
  }

  /**
   * Whether the symbol at `place` in the section's list is better left out. An unused label at the section's end would
   * name the next object's first atom, and an unused `ltmp` label beside a real name adds nothing.
   */
  private isRedundant(section: number, place: number): boolean {
    const { symbols, object } = this;
    const list = symbols.bySection[section];
    const symbol = list[place];
    const offset = symbols.offsets[symbol];
    // No cut takes the section's end with it.
    if (offset === object.sections[section].size && this.survivors.dead?.hasSymbol(symbol)) return true;
    if (symbols.wins[symbol] || this.references.named[symbol]) return false;
    if (offset === object.sections[section].size) return true;
    if (!symbols.isTemporary(symbol)) return false;
    for (let i = symbols.firstFrom(section, offset); i < list.length && symbols.offsets[list[i]] === offset; i++) {
      if (symbols.startsAtom(list[i]) && !symbols.isTemporary(list[i])) return true;
    }
    return false;
  }

  private planAbsolutes(): void {
    const { symbols } = this.object;
    for (const symbol of this.symbols.absolutes) {
      if (this.symbols.isOverridden(symbol) || this.survivors.dead?.hasSymbol(symbol)) continue;
      const desc =
        (symbols.desc(symbol) & ROOT_BITS) | (this.references.named[symbol] ? PendingDesc.RelocationTarget : 0);
      this.addInputSymbol(symbol, NO_SECTION, NO_PART, this.absoluteValues.push(symbols.exactValue(symbol)) - 1, desc);
    }
  }

  private addInputSymbol(symbol: number, section: number, part: number, offset: number, desc: number): void {
    if (this.symbols.wins[symbol]) {
      this.planned[symbol] = this.add(this.symbols.nameIds[symbol], 0, 0, 0, section, part, offset, desc);
      return;
    }
    const { name } = this;
    const start = this.object.symbols.nameOffset(symbol);
    name.scan(this.object.symbols.strings, start);
    this.planned[symbol] = this.add(NO_NAME, start, name.length, name.hash, section, part, offset, desc);
  }

  private add(
    nameId: number,
    start: number,
    length: number,
    hash: number,
    section: number,
    part: number,
    offset: number,
    desc: number,
  ): number {
    let root = 0;
    if (section !== NO_SECTION) {
      const rule = this.rules[section];
      this.hasSymbols[part] = true;
      this.hasEndLabel[part] ||= offset === this.survivors.maps[section].sizeOf(part);
      this.hasChain[part] ||= rule.chained === true && offset > 0;
      // ld64 strips nothing from an object without MH_SUBSECTIONS_VIA_SYMBOLS, and a program may find a custom section
      // by its name alone. So such a section must stay alive in the merged object too, though nothing refers to it.
      if (rule.chained && rule.isCustom && offset === 0) root = C.N_NO_DEAD_STRIP;
    }
    const at = this.records.extend(SYMBOL.STRIDE);
    const { items } = this.records;
    items[at + SYMBOL.nameId] = nameId;
    items[at + SYMBOL.nameStart] = start;
    items[at + SYMBOL.nameLength] = length;
    items[at + SYMBOL.hash] = hash;
    items[at + SYMBOL.part] = part;
    items[at + SYMBOL.offset] = offset;
    items[at + SYMBOL.desc] = desc | root;
    return at / SYMBOL.STRIDE;
  }
}
