import type { MachOObject } from "../../formats/macho/read.js";
import { scratchInt32s } from "../../workers/scratch-memory.js";
import type { InputSymbols } from "./input-symbols.js";
import { DROPPED, OffsetMap, type Span } from "./offset-map.js";
import { NO_NAME } from "./plan.js";
import type { References } from "./references.js";
import type { SectionRule } from "./section-rules.js";
import type { UnwindRecords } from "./unwind-records.js";

/** An x86_64 field can be followed by an immediate that its relocation does not mention, so it aims up to this much short. */
export const ADDRESS_SLACK = 4;

export interface Survivors {
  /** By section. */
  readonly maps: readonly OffsetMap[];
  /** By symbol: the name whose winner its references go to, or `NO_NAME`. Set for a loser's local aliases. */
  readonly aliasOf: Int32Array;
}

interface Atom extends Span {
  readonly symbols: readonly number[];
}

/**
 * Cuts out duplicate weak definitions, and the exception tables that only they use. Keeping one is always valid, since
 * the app's linker strips it, so a loser stays wherever something may need its very bytes.
 */
export function dropLosers(
  object: MachOObject,
  rules: readonly SectionRule[],
  symbols: InputSymbols,
  references: References,
  unwind: UnwindRecords,
): Survivors {
  const aliasOf = scratchInt32s(object.symbols.count).fill(NO_NAME);
  const isLocal = (symbol: number): boolean => symbols.nameIds[symbol] === NO_NAME;
  const removableAtoms = (section: number, wanted: (atom: Atom) => boolean): Atom[] => {
    const atoms = rules[section].droppable ? atomsOf(section, object.sections[section].size, symbols) : [];
    return withoutAddressed(atoms.filter(wanted), references.addressed[section]);
  };

  const isDuplicate = (atom: Atom): boolean => {
    const heads = atom.symbols.filter((symbol) => symbols.offsets[symbol] === atom.start);
    const loser = heads.find((symbol) => symbols.isLoser(symbol));
    if (loser === undefined || heads.some((symbol) => symbols.wins[symbol])) return false;
    // Both linkers move a coalesced definition's local aliases to the copy that won.
    for (const symbol of heads) if (isLocal(symbol)) aliasOf[symbol] = symbols.nameIds[loser];
    return atom.symbols.every(
      (symbol) =>
        !symbols.isAltEntry(symbol) &&
        (symbols.offsets[symbol] === atom.start || (isLocal(symbol) && !references.named[symbol])),
    );
  };
  const duplicates = symbols.bySection.map((list, section) =>
    list.some((symbol) => symbols.isLoser(symbol)) ? removableAtoms(section, isDuplicate) : [],
  );
  const maps = duplicates.map(
    (dropped, section) => new OffsetMap(section, object.sections[section].size, rules[section].alignment, dropped),
  );

  for (const [section, uses] of orphanedTables(unwind, maps)) {
    const isUnused = (atom: Atom): boolean =>
      uses.orphaned.has(atom.start) &&
      atom.symbols.every((symbol) => isLocal(symbol) && !references.named[symbol] && !symbols.isAltEntry(symbol));
    const tables = withoutAddressed(removableAtoms(section, isUnused), uses.live, 0);
    maps[section] = maps[section].withCuts(tables);
  }
  return { maps, aliasOf };
}

/** The atoms that begin with a symbol and hold bytes. */
export function atomsOf(section: number, size: number, symbols: InputSymbols): Atom[] {
  const list = symbols.bySection[section];
  const atoms: Atom[] = [];
  /** The place in `list` of the first symbol at the open atom's start, and of the first at the current offset. */
  let head = -1;
  let first = 0;
  const close = (end: number, next: number): void => {
    if (head >= 0) atoms.push({ start: symbols.offsets[list[head]], end, symbols: list.slice(head, next) });
  };
  let i = 0;
  for (; i < list.length && symbols.offsets[list[i]] < size; i++) {
    const offset = symbols.offsets[list[i]];
    if (offset !== symbols.offsets[list[first]]) first = i;
    if (first === head || !symbols.startsAtom(list[i])) continue;
    close(offset, first);
    head = first;
  }
  close(size, i);
  return atoms;
}

/** Leaves out the atoms that one of the ascending `offsets` may mean. With slack, that includes an atom's very end. */
function withoutAddressed(atoms: readonly Atom[], offsets: readonly number[], slack = ADDRESS_SLACK): Atom[] {
  let next = 0;
  return atoms.filter(({ start, end }) => {
    while (next < offsets.length && offsets[next] < start - slack) next++;
    return next === offsets.length || offsets[next] >= end + Math.sign(slack);
  });
}

/** By section, where there are any: the exception tables of dropped functions, and those of the others in ascending order. */
function orphanedTables(
  { compact, fdes }: UnwindRecords,
  maps: readonly OffsetMap[],
): [number, { orphaned: Set<number>; live: number[] }][] {
  const uses = new Map<number, { orphaned: Set<number>; live: number[] }>();
  for (const { function: start, lsda } of fdes.length === 0 ? compact : [...compact, ...fdes]) {
    if (lsda === undefined) continue;
    const use = uses.get(lsda.section) ?? { orphaned: new Set(), live: [] };
    uses.set(lsda.section, use);
    if (maps[start.section].map(start.offset) === DROPPED) use.orphaned.add(lsda.offset);
    else use.live.push(lsda.offset);
  }
  for (const { live } of uses.values()) live.sort((a, b) => a - b);
  return [...uses].filter(([, { orphaned }]) => orphaned.size > 0);
}
