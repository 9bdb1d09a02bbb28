// Divides an object's sections into atoms, the pieces that dead stripping keeps or drops whole, and numbers them.
import { firstAtLeast } from "../../../collections/binary-search.js";
import { IntList } from "../../../collections/int-list.js";
import * as C from "../../../formats/macho/constants.js";
import type { MachOObject, Section } from "../../../formats/macho/read.js";
import { scratchInt32s } from "../../../workers/scratch-memory.js";
import type { SharedArena } from "../../../workers/shared-memory.js";
import type { InputSymbols } from "../input-symbols.js";
import { C_STRING, holdsOrdinaryAtoms, isCopied, type SectionRule } from "../section-rules.js";

/** Plain data, which a worker can return. */
export interface AtomBounds {
  /** The atoms of section `i` are those from `firstAtom[i]` up to `firstAtom[i + 1]`. A copied section has at least one. */
  readonly firstAtom: Int32Array;
  /** By atom: its offset in its section. It ends where the next one starts. */
  readonly starts: Int32Array;
}

/** What keeps a section's atoms alive, other than a reference or a mark on a symbol. */
export const Retention = {
  None: 0,
  /** `S_ATTR_LIVE_SUPPORT`: an atom is live if anything that it refers to is. */
  WithTargets: 1,
  Always: 2,
} as const;
export type Retention = (typeof Retention)[keyof typeof Retention];

/** The sections that linkers cut by their contents, and in which nothing is looked up. */
const LITERALS_AND_RECORDS = new Set(
  ["cstring", "oslogstring", "literal4", "literal8", "literal16", "cfstring", "thread_vars"]
    .concat(["methname", "methtype", "classname", "selrefs", "classrefs", "superrefs"].map((name) => `objc_${name}`))
    .map((name) => `__${name}`),
);

/**
 * Only what is known to be reached through relocations can go. Any other section is one that the loader, a runtime or
 * the program itself may find by its name: initializers, Objective-C's and Swift's lists, counters and linker sets.
 */
export function retentionOf(section: Section, rule: SectionRule): Retention {
  const { name, flags } = section;
  if (flags & C.S_ATTR_NO_DEAD_STRIP) return Retention.Always;
  if (flags & C.S_ATTR_LIVE_SUPPORT) return rule.chained ? Retention.Always : Retention.WithTargets;
  return holdsOrdinaryAtoms(section) || LITERALS_AND_RECORDS.has(name) ? Retention.None : Retention.Always;
}

export function divideIntoAtoms(
  object: MachOObject,
  rules: readonly SectionRule[],
  symbols: InputSymbols,
  arena: SharedArena,
): AtomBounds {
  const firstAtom = arena.zeroedInt32s(rules.length + 1);
  const starts = new IntList(scratchInt32s);
  rules.forEach((rule, index) => {
    const section = object.sections[index];
    if (isCopied(rule)) {
      starts.push(0);
      if (object.subsectionsViaSymbols && retentionOf(section, rule) !== Retention.Always) {
        if (rule.recordSize === undefined) divideAtSymbols(index, section.size, symbols, starts);
        else divideIntoRecords(section, rule.recordSize, starts);
      }
    }
    firstAtom[index + 1] = starts.length;
  });
  return { firstAtom, starts: arena.int32s(starts.view()) };
}

/** An alt entry belongs to the atom before it, and so ties to that atom whatever starts at its address. */
function divideAtSymbols(section: number, size: number, symbols: InputSymbols, starts: IntList): void {
  const list = symbols.bySection[section];
  for (let i = 0; i < list.length;) {
    const offset = symbols.offsets[list[i]];
    let [hasHead, hasAltEntry] = [false, false];
    for (; i < list.length && symbols.offsets[list[i]] === offset; i++) {
      hasHead ||= symbols.isVisibleToLd64(list[i]);
      hasAltEntry ||= symbols.isAltEntry(list[i]);
    }
    if (hasHead && !hasAltEntry && offset > 0 && offset < size) starts.push(offset);
  }
}

function divideIntoRecords({ size, contents }: Section, recordSize: number, starts: IntList): void {
  for (let offset = recordSize; offset < size; offset += recordSize) {
    if (recordSize !== C_STRING || contents[offset - 1] === 0) starts.push(offset);
  }
}

export class AtomTable {
  readonly count: number;
  /** By section: its part of `AtomBounds.starts`. */
  private readonly starts: readonly Int32Array[];

  constructor(
    private readonly sections: readonly Section[],
    private readonly bounds: AtomBounds,
  ) {
    this.count = bounds.starts.length;
    this.starts = sections.map((_, section) => bounds.starts.subarray(this.first(section), this.end(section)));
  }

  first(section: number): number {
    return this.bounds.firstAtom[section];
  }

  /** One past the section's last atom. */
  end(section: number): number {
    return this.bounds.firstAtom[section + 1];
  }

  /** An offset outside the section, its end included, belongs to the nearest atom. */
  at(section: number, offset: number): number {
    return this.first(section) + Math.max(0, firstAtLeast(this.starts[section], offset + 1) - 1);
  }

  startOf(atom: number): number {
    return this.bounds.starts[atom];
  }

  endOf(section: number, atom: number): number {
    return atom + 1 < this.end(section) ? this.bounds.starts[atom + 1] : this.sections[section].size;
  }
}
