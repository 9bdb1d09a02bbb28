// Cuts an object's duplicate weak definitions out of its sections. C++ puts a copy of each inline function and template
// in every object that uses it; resolution chose one, and the others are dead weight once references lead to that one.
import type { MachOObject } from "../../formats/macho/read.js";
import { scratchInt32s } from "../../workers/scratch-memory.js";
import type { InputSymbols } from "./input-symbols.js";
import type { DeadAtoms } from "./live/dead-atoms.js";
import { DROPPED, OffsetMap, type Span } from "./offset-map.js";
import { NO_NAME } from "./plan.js";
import type { References } from "./references.js";
import type { SectionRule } from "./section-rules.js";
import type { UnwindRecords } from "./unwind-records.js";

/**
 * An x86_64 pc-relative field can be followed by an immediate that its relocation does not mention. The address that it
 * seems to refer to is then up to this many bytes short of the real one.
 */
export const MAX_IMMEDIATE_SIZE = 4;

/** For addresses that are known exactly. */
const NO_SLACK = 0;

export interface Survivors {
  /** By section: where its bytes go once the duplicates and the dead atoms are cut out. */
  readonly maps: readonly OffsetMap[];
  readonly dead: DeadAtoms | undefined;
  /**
   * By symbol: for a local label at the start of a duplicate, the global name to which its references now go. `NO_NAME`
   * for every other symbol.
   */
  readonly aliasOf: Int32Array;
}

interface Atom extends Span {
  readonly symbols: readonly number[];
}

/**
 * Cuts out duplicate weak definitions, and the exception tables that only they use. Keeping a duplicate is always
 * valid, since the app's linker strips it. So one stays if anything may need its own bytes: a reference by address, an
 * alt entry, or a symbol further inside it that is global or that a relocation names.
 */
export function dropDuplicates(
  object: MachOObject,
  rules: readonly SectionRule[],
  symbols: InputSymbols,
  references: References,
  unwind: UnwindRecords,
  dead: DeadAtoms | undefined,
): Survivors {
  const aliasOf = scratchInt32s(object.symbols.count).fill(NO_NAME);
  const isLocal = (symbol: number): boolean => symbols.nameIds[symbol] === NO_NAME;
  const removableAtoms = (section: number, wanted: (atom: Atom) => boolean): Atom[] => {
    const atoms = rules[section].canCutAtoms ? atomsOf(section, object.sections[section].size, symbols) : [];
    return withoutAddressed(atoms.filter(wanted), references.addressed[section]);
  };

  const isDuplicate = (atom: Atom): boolean => {
    const heads = atom.symbols.filter((symbol) => symbols.offsets[symbol] === atom.start);
    const overridden = heads.find((symbol) => symbols.isOverridden(symbol));
    if (overridden === undefined || heads.some((symbol) => symbols.wins[symbol])) return false;
    // ld64 and lld both send references to a duplicate's local aliases to the copy that won.
    for (const symbol of heads) if (isLocal(symbol)) aliasOf[symbol] = symbols.nameIds[overridden];
    return atom.symbols.every(
      (symbol) =>
        !symbols.isAltEntry(symbol) &&
        (symbols.offsets[symbol] === atom.start || (isLocal(symbol) && !references.named[symbol])),
    );
  };
  const duplicates = symbols.bySection.map((list, section) =>
    list.some((symbol) => symbols.isOverridden(symbol) && !dead?.hasSymbol(symbol))
      ? removableAtoms(section, isDuplicate)
      : [],
  );
  const maps = duplicates.map((dropped, section) => {
    const map = new OffsetMap(section, object.sections[section].size, rules[section].alignment, dropped);
    return dead === undefined ? map : map.withCuts(dead.spans[section]);
  });

  for (const [section, uses] of lsdasOfDroppedFunctions(unwind, maps)) {
    const isUnused = (atom: Atom): boolean =>
      uses.orphaned.has(atom.start) &&
      atom.symbols.every((symbol) => isLocal(symbol) && !references.named[symbol] && !symbols.isAltEntry(symbol));
    const tables = withoutAddressed(removableAtoms(section, isUnused), uses.live, NO_SLACK);
    maps[section] = maps[section].withCuts(tables);
  }
  return { maps, dead, aliasOf };
}

/**
 * Divides a section into atoms, as a final linker would. Bytes before the first symbol, and labels at the very end,
 * belong to none of them.
 */
export function atomsOf(section: number, size: number, symbols: InputSymbols): Atom[] {
  const list = symbols.bySection[section];
  const atoms: Atom[] = [];
  /**
   * Both are indexes into `list`: of the current atom's first symbol, and of the first symbol at the current offset.
   */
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

/**
 * Leaves out each atom to which one of the ascending `offsets` may refer. Unless `slack` is 0, that includes an offset
 * up to `slack` bytes before the atom, and one at its very end, as a pointer past an array is.
 */
function withoutAddressed(atoms: readonly Atom[], offsets: readonly number[], slack = MAX_IMMEDIATE_SIZE): Atom[] {
  let next = 0;
  return atoms.filter(({ start, end }) => {
    while (next < offsets.length && offsets[next] < start - slack) next++;
    return next === offsets.length || offsets[next] >= end + Math.sign(slack);
  });
}

/**
 * Finds the sections that hold an exception table (LSDA) of a dropped function. Each comes with the offsets of those
 * tables, `orphaned`, and with the ascending offsets of the tables of surviving functions, `live`.
 */
function lsdasOfDroppedFunctions(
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
