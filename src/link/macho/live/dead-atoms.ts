// The outcome of the search as planning sees it: which of one object's bytes and symbols are dead.
import type { MachOObject } from "../../../formats/macho/read.js";
import type { InputSymbols } from "../input-symbols.js";
import type { Span } from "../offset-map.js";
import { NO_NAME, NO_SECTION } from "../plan.js";
import type { UnwindRecord, UnwindRecords } from "../unwind-records.js";
import { type AtomBounds, AtomTable } from "./atom-table.js";

/** Plain data in shared memory. Each array holds 1 for what is live. */
export interface ObjectLiveness {
  readonly bounds: AtomBounds;
  readonly atoms: Uint8Array;
  readonly names: Uint8Array;
}

export class DeadAtoms {
  /** By section: the dead bytes, ascending, with neighbours joined. */
  readonly spans: readonly (readonly Span[])[];
  private readonly table: AtomTable;

  constructor(
    private readonly object: MachOObject,
    private readonly symbols: InputSymbols,
    private readonly live: ObjectLiveness,
  ) {
    this.table = new AtomTable(object.sections, live.bounds);
    this.spans = object.sections.map((_, section) => this.findSpans(section));
  }

  get isEverything(): boolean {
    return !this.live.atoms.includes(1);
  }

  /** The bytes that go, with the storage of the commons that this object would have supplied. */
  get size(): number {
    const { commons, wins } = this.symbols;
    const dropped = commons.filter((symbol) => wins[symbol] && this.hasSymbol(symbol));
    const storage = dropped.reduce((sum, symbol) => sum + this.object.symbols.value(symbol), 0);
    return this.spans.flat().reduce((sum, { start, end }) => sum + end - start, storage);
  }

  /** The section must be one that is copied. */
  has(section: number, offset: number): boolean {
    return this.live.atoms[this.table.at(section, offset)] === 0;
  }

  hasName(id: number): boolean {
    return this.live.names[id] === 0;
  }

  hasSymbol(symbol: number): boolean {
    const { sections, offsets, nameIds } = this.symbols;
    if (sections[symbol] !== NO_SECTION) return this.has(sections[symbol], offsets[symbol]);
    return nameIds[symbol] !== NO_NAME && this.hasName(nameIds[symbol]);
  }

  withoutTheirRecords({ compact, fdes }: UnwindRecords): UnwindRecords {
    const isLive = ({ function: { section, offset } }: UnwindRecord): boolean => !this.has(section, offset);
    return { compact: compact.filter(isLive), fdes: fdes.filter(isLive) };
  }

  private findSpans(section: number): Span[] {
    const { table } = this;
    const { atoms } = this.live;
    const spans: Span[] = [];
    for (let atom = table.first(section); atom < table.end(section); atom++) {
      if (atoms[atom] === 1) continue;
      const start = table.startOf(atom);
      while (atom + 1 < table.end(section) && atoms[atom + 1] === 0) atom++;
      const end = table.endOf(section, atom);
      if (end > start) spans.push({ start, end });
    }
    return spans;
  }
}
