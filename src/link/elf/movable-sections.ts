// Finds the sections that a symbol order or a section order names, and says which of them cannot move and why. ELF can
// move only whole sections, so a symbol moves only by taking its section along.
import { append } from "../../collections/lists-by-key.js";
import * as C from "../../formats/elf/constants.js";
import type { ElfObject } from "../../formats/elf/read.js";
import type { SymbolTable } from "../../formats/elf/symbol-table.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import type { MemberEntry, Target } from "../../model/member.js";
import type { LayoutOrder, Movable, Ordering } from "../../model/ordering.js";
import type { Liveness } from "../live/mark-live.js";
import { Fate, NO_NAME, type ObjectPlan } from "./plan.js";
import { hasSpecialName } from "./special-names.js";

export interface OpenObject {
  readonly member: MemberEntry;
  readonly position: number;
  readonly object: ElfObject;
  readonly plan: ObjectPlan;
  /** With dead stripping. */
  readonly live?: Liveness;
}

export interface ListedSection extends Movable {
  readonly owner: OpenObject;
  /** `SHN_UNDEF` for a common or absolute symbol. */
  readonly section: number;
  /** Dead stripping has cut it. It still matches its entry, so that one list serves with and without that option. */
  readonly isDead: boolean;
}

interface ListedSymbol extends ListedSection {
  readonly value: number;
  /** Where each function or variable of its section starts, in ascending order. They share the one array. */
  readonly starts: readonly number[];
}

/** What holds a symbol: a section, by its index, or else nothing that could move. */
type Storage = number | "common" | "absolute" | "undefined";

/** Why something that is listed stays where it is. */
const Obstacle = {
  Shared: "they share a section with other functions or variables (-ffunction-sections and -fdata-sections part them)",
  Common: "they are commons, which have no section (-fno-common gives them one)",
  Absolute: "they are absolute",
  Pooled: "the app's linker pools such constants",
  LinkOrder: "their section follows another (SHF_LINK_ORDER)",
  PlacedByName: "the app's linker places their section by its name",
  Initializers: "they are initializers, which run by priority and then in member order",
} as const;

/** Linkers join the sections with such a name into one output section, and keep them in the order of their input. */
const ORDINARY_NAME = /^\.(?:l?text|[ls]?rodata|[lst]?data|[lst]?bss)(?:\.|$)/;

/**
 * Returns the sections in the order asked for; one may be there more than once. `definers` holds, for each name, the
 * position of the object whose definition wins.
 */
export function findListedSections(
  objects: readonly OpenObject[],
  definers: Int32Array,
  { symbols, sections }: LayoutOrder,
  target: Target,
): { moved: ListedSection[]; diagnostics: Diagnostic[] } {
  const arranged = [
    symbols?.arrange(
      pinSharedSections(
        objects.flatMap((owner) => listedSymbols(owner, definers, symbols)),
        symbols,
        target,
      ),
      target,
    ),
    sections?.arrange(
      objects.flatMap((owner) => listedSections(owner, sections)),
      target,
    ),
  ];
  return {
    moved: arranged.flatMap((result): ListedSection[] => result?.moved ?? []).filter(({ isDead }) => !isDead),
    diagnostics: arranged.flatMap((result) => result?.diagnostics ?? []),
  };
}

function listedSections(owner: OpenObject, ordering: Ordering): ListedSection[] {
  const { member, position, object, plan, live } = owner;
  const listed: ListedSection[] = [];
  for (let section = 1; section < object.sectionCount; section++) {
    const isDropped = plan.fates[section] === Fate.Dropped;
    const isDead = isDropped && live?.atoms[position][section] === 0;
    if ((isDropped && !isDead) || !(object.sectionFlags(section) & C.SHF_ALLOC)) continue;
    const name = object.name(section);
    if (!ordering.mentions(name)) continue;
    listed.push({ name, member, owner, section, isDead, obstacle: isDead ? undefined : obstacleOf(owner, section) });
  }
  return listed;
}

function listedSymbols(owner: OpenObject, definers: Int32Array, ordering: Ordering): ListedSymbol[] {
  const { member, position, object, plan, live } = owner;
  const { symbols } = object;
  const listed: ListedSymbol[] = [];
  const startsBySection = new Map<Storage, number[]>();
  for (let symbol = 1; symbol < symbols.count; symbol++) {
    const section = symbols.section(symbol);
    const storage = storageOf(symbols, symbol);
    const type = symbols.type(symbol);
    const id = plan.symbolNameIds[symbol];
    if (storage === "undefined" || type === C.STT_SECTION || type === C.STT_FILE) continue;
    const isDropped = section !== C.SHN_UNDEF && plan.fates[section] === Fate.Dropped;
    const isDead = storage === "common" ? live?.names[id] === 0 : isDropped && live?.atoms[position][section] === 0;
    if ((isDropped && !isDead) || (id !== NO_NAME && definers[id] !== position)) continue;
    const name = symbols.name(symbol);
    if (!ordering.mentions(name)) continue;
    const value = symbols.value(symbol);
    append(startsBySection, storage, value);
    const starts = startsBySection.get(storage) ?? [];
    const obstacle = isDead ? undefined : obstacleOf(owner, storage);
    listed.push({ name, member, owner, section, value, starts, isDead, obstacle });
  }
  if (listed.length > 0) completeStarts(object, startsBySection);
  return listed;
}

function storageOf(symbols: SymbolTable, symbol: number): Storage {
  if (symbols.isUndefined(symbol)) return "undefined";
  if (symbols.isCommon(symbol)) return "common";
  return symbols.isAbsolute(symbol) ? "absolute" : symbols.section(symbol);
}

/**
 * Adds the starts of the symbols that are not listed, and sorts them. A local without a type is only a label or a
 * mapping symbol, and starts nothing.
 */
function completeStarts({ symbols }: ElfObject, startsBySection: ReadonlyMap<Storage, number[]>): void {
  for (let symbol = 1; symbol < symbols.count; symbol++) {
    const type = symbols.type(symbol);
    if (type === C.STT_SECTION || (type === C.STT_NOTYPE && symbols.binding(symbol) === C.STB_LOCAL)) continue;
    startsBySection.get(storageOf(symbols, symbol))?.push(symbols.value(symbol));
  }
  for (const starts of startsBySection.values()) {
    const distinct = [...new Set(starts)].sort((a, b) => a - b);
    starts.length = 0;
    for (const start of distinct) starts.push(start);
  }
}

/** The list has named the symbols of a section out of their order, or with others in between. */
const OUT_OF_STEP = -1;

/** A section that holds several things moves only if the list names them all in a row, as they lie in it. */
function pinSharedSections(candidates: readonly ListedSymbol[], ordering: Ordering, target: Target): ListedSymbol[] {
  // For each section, known by its array of starts: how many of them the list has named so far, or `OUT_OF_STEP`.
  const listedCounts = new Map<ListedSymbol["starts"], number>();
  let previous: ListedSymbol["starts"] | undefined;
  for (const { starts, value, isDead } of [...ordering.match(candidates, target).values()].flat()) {
    if (isDead) continue;
    const count = listedCounts.get(starts) ?? 0;
    // An alias, or a name that is listed again, asks for nothing new.
    if (count > 0 && value <= starts[count - 1]) continue;
    const follows = count !== OUT_OF_STEP && value === starts[count] && (count === 0 || previous === starts);
    listedCounts.set(starts, follows ? count + 1 : OUT_OF_STEP);
    previous = starts;
  }
  return candidates.map((candidate) =>
    candidate.obstacle === undefined &&
    !candidate.isDead &&
    listedCounts.get(candidate.starts) !== candidate.starts.length
      ? { ...candidate, obstacle: Obstacle.Shared }
      : candidate,
  );
}

function obstacleOf({ object, plan }: OpenObject, section: Storage): string | undefined {
  if (typeof section !== "number") return section === "common" ? Obstacle.Common : Obstacle.Absolute;
  const fate = plan.fates[section];
  const flags = object.sectionFlags(section);
  if (fate === Fate.Initializers) return Obstacle.Initializers;
  if (flags & C.SHF_LINK_ORDER) return Obstacle.LinkOrder;
  if (flags & C.SHF_MERGE) return Obstacle.Pooled;
  const isOrdinary =
    fate === Fate.Copied && ORDINARY_NAME.test(object.name(section)) && !hasSpecialName(object, section);
  return isOrdinary || fate === Fate.Renamed ? undefined : Obstacle.PlacedByName;
}
