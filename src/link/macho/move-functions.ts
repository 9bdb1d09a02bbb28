// Cuts the functions that a symbol order lists out of their sections. Each becomes a contribution of its own, which
// layout can then put at the front of `__text`. A function stays where it is if moving it could change the program.
import { firstAtLeast } from "../../collections/binary-search.js";
import { isIntel } from "../../formats/macho/cpu.js";
import type { MachOObject } from "../../formats/macho/read.js";
import { holdsCode } from "../../formats/macho/section.js";
import { MAX_IMMEDIATE_SIZE, atomsOf } from "./drop-duplicates.js";
import type { InputSymbols } from "./input-symbols.js";
import type { DeadAtoms } from "./live/dead-atoms.js";
import { type Cut, DROPPED, type OffsetMap, type Span } from "./offset-map.js";
import { NO_SECTION, Obstacle } from "./plan.js";
import type { References } from "./references.js";
import type { SectionRule } from "./section-rules.js";
import type { UnwindRecords } from "./unwind-records.js";

/**
 * The sections that functions may leave. Compilers choose among these by how a function is used, whereas a program may
 * count on finding its code in a section with any other name.
 */
const ORDINARY_CODE = new Set(["__text", "__StaticInit", "__textcoal_nt", "__text_cold", "__text_startup"]);

export interface ObjectAnalysis {
  readonly object: MachOObject;
  readonly rules: readonly SectionRule[];
  readonly symbols: InputSymbols;
  readonly references: References;
  readonly unwind: UnwindRecords;
  readonly dead: DeadAtoms | undefined;
  /** By section, with the duplicates and the dead atoms cut out. */
  readonly maps: readonly OffsetMap[];
}

export interface Moves {
  readonly maps: readonly OffsetMap[];
  /** For each listed symbol: the part that its function became, or an `Obstacle`. */
  readonly outcomes: readonly number[];
  readonly partCount: number;
}

export function moveFunctions(analysis: ObjectAnalysis, listed: readonly number[]): Moves {
  const { object, symbols, maps } = analysis;
  let partCount = object.sections.length;
  if (listed.length === 0) return { maps, outcomes: [], partCount };
  const movers = new Map<number, FunctionMover>();
  const outcomes = listed.map((symbol) => {
    const section = symbols.sections[symbol];
    if (symbols.isOverridden(symbol)) return Obstacle.Duplicate;
    const obstacle = analysis.dead?.hasSymbol(symbol) ? Obstacle.Dead : sectionObstacle(analysis, section);
    if (obstacle !== undefined) return obstacle;
    const mover = movers.get(section) ?? new FunctionMover(analysis, section);
    movers.set(section, mover);
    return mover.move(symbols.offsets[symbol], () => partCount++);
  });
  return { maps: maps.map((map, section) => movers.get(section)?.finish() ?? map), outcomes, partCount };
}

function sectionObstacle({ object, rules }: ObjectAnalysis, section: number): number | undefined {
  if (section === NO_SECTION || rules[section].role !== "atoms") return Obstacle.NotCode;
  const { segment, name, flags } = object.sections[section];
  if (!holdsCode(flags)) return Obstacle.NotCode;
  if (segment !== "__TEXT" || !ORDINARY_CODE.has(name)) return Obstacle.OwnSection;
  if (!object.subsectionsViaSymbols) return Obstacle.NoSubsections;
  return rules[section].canCutAtoms ? undefined : Obstacle.DebugInfo;
}

/** Cuts functions out of one section. */
class FunctionMover {
  /** Where each function starts, ascending. */
  private readonly starts: number[];
  private readonly size: number;
  private readonly map: OffsetMap;
  private readonly addressed: ReadonlySet<number>;
  /** The functions that have been cut out, by their start. */
  private readonly moved = new Map<number, Required<Cut>>();

  constructor({ object, symbols, references, unwind, maps }: ObjectAnalysis, section: number) {
    this.size = object.sections[section].size;
    this.map = maps[section];
    this.addressed = new Set(isIntel(object.cpu) ? references.addressed[section] : []);
    const described = [...unwind.compact, ...unwind.fdes]
      .filter((record) => record.function.section === section)
      .map(({ function: { offset }, length }) => ({ start: offset, end: offset + length }));
    const atomStarts = atomsOf(section, this.size, symbols).map(({ start }) => start);
    // A cut that was made for a duplicate is always a boundary, even inside what an unwind record describes.
    const holes = new Set(this.map.cuts.flatMap(({ start, end }) => [start, end]));
    const inner = new Set(startsInside(atomStarts, described));
    this.starts = atomStarts.filter((start) => !inner.has(start) || holes.has(start));
  }

  /** Returns the part of the function that holds `offset`, or an `Obstacle`. */
  move(offset: number, newPart: () => number): number {
    if (this.map.map(offset) === DROPPED) return Obstacle.Duplicate;
    const index = firstAtLeast(this.starts, offset + 1) - 1;
    if (index < 0 || offset === this.size) return Obstacle.NoFunction;
    const [start, end] = [this.starts[index], this.starts.at(index + 1) ?? this.size];
    if (this.isAmbiguous(start) || this.isAmbiguous(end)) return Obstacle.ReachedByAddress;
    const cut = this.moved.get(start) ?? { start, end, part: newPart() };
    this.moved.set(start, cut);
    return cut.part;
  }

  finish(): OffsetMap {
    return this.map.withCuts([...this.moved.values()]);
  }

  /** An x86_64 reference by address that falls just short of a boundary may mean the function on either side of it. */
  private isAmbiguous(boundary: number): boolean {
    if (boundary === this.size) return false;
    for (let short = 1; short <= MAX_IMMEDIATE_SIZE; short++) if (this.addressed.has(boundary - short)) return true;
    return false;
  }
}

/**
 * Returns the `starts` that lie inside the code that one unwind record describes. They begin no function of their own.
 */
function startsInside(starts: readonly number[], described: Span[]): number[] {
  described.sort((a, b) => a.start - b.start);
  let next = 0;
  let coveredTo = 0;
  return starts.filter((start) => {
    for (; next < described.length && described[next].start < start; next++) {
      coveredTo = Math.max(coveredTo, described[next].end);
    }
    return start < coveredTo;
  });
}
