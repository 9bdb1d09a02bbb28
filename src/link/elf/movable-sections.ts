// Which sections a symbol or section order names, and which of them cannot move. Only a whole section can.
import { append } from "../../collections/lists-by-key.js";
import * as C from "../../formats/elf/constants.js";
import type { ElfObject } from "../../formats/elf/read.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import type { MemberEntry, Target } from "../../model/member.js";
import type { LayoutOrder, Movable, Ordering } from "../../model/ordering.js";
import { hasGatheredName } from "./gathered-names.js";
import { Fate, NO_NAME, type ObjectPlan } from "./plan.js";

export interface OpenObject {
  readonly member: MemberEntry;
  readonly position: number;
  readonly object: ElfObject;
  readonly plan: ObjectPlan;
}

export interface ListedSection extends Movable {
  readonly owner: OpenObject;
  /** Not positive for a symbol that is in none. */
  readonly section: number;
}

interface ListedSymbol extends ListedSection {
  readonly value: number;
  /** Where each function or variable of its section starts, in ascending order. They share the one array. */
  readonly starts: readonly number[];
}

const Obstacle = {
  Shared: "they share a section with other functions or variables (-ffunction-sections and -fdata-sections part them)",
  Common: "they are commons, which have no section (-fno-common gives them one)",
  Absolute: "they are absolute",
  Pooled: "the app's linker pools such constants",
  Following: "their section follows another (SHF_LINK_ORDER)",
  PlacedByName: "the app's linker places their section by its name",
  Initializers: "they are initializers, which run by priority and then in member order",
} as const;

/** The names that linkers join into one output section each, in the order of their input. */
const FAMILY = /^\.(?:l?text|[ls]?rodata|[lst]?data|[lst]?bss)(?:\.|$)/;

/** In the order asked for. A section may be there more than once. `definers` holds each name's winner, by position. */
export function findListedSections(
  objects: readonly OpenObject[],
  definers: Int32Array,
  { symbols, sections }: LayoutOrder,
  target: Target,
): { moved: ListedSection[]; diagnostics: Diagnostic[] } {
  const arranged = [
    symbols?.arrange(
      judgeSharing(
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
    moved: arranged.flatMap((result): ListedSection[] => result?.moved ?? []),
    diagnostics: arranged.flatMap((result) => result?.diagnostics ?? []),
  };
}

function listedSections(owner: OpenObject, ordering: Ordering): ListedSection[] {
  const { member, object, plan } = owner;
  const listed: ListedSection[] = [];
  for (let section = 1; section < object.sectionCount; section++) {
    if (plan.fates[section] === Fate.Dropped || !(object.sectionFlags(section) & C.SHF_ALLOC)) continue;
    const name = object.name(section);
    if (ordering.mentions(name)) listed.push({ name, member, owner, section, obstacle: obstacleOf(owner, section) });
  }
  return listed;
}

function listedSymbols(owner: OpenObject, definers: Int32Array, ordering: Ordering): ListedSymbol[] {
  const { member, position, object, plan } = owner;
  const { symbols } = object;
  const listed: ListedSymbol[] = [];
  const startsBySection = new Map<number, number[]>();
  for (let symbol = 1; symbol < symbols.count; symbol++) {
    const section = symbols.home(symbol);
    const type = symbols.type(symbol);
    const id = plan.symbolNames[symbol];
    if (section === C.SHN_UNDEF || type === C.STT_SECTION || type === C.STT_FILE) continue;
    if ((section > 0 && plan.fates[section] === Fate.Dropped) || (id !== NO_NAME && definers[id] !== position))
      continue;
    const name = symbols.name(symbol);
    if (!ordering.mentions(name)) continue;
    const value = symbols.value(symbol);
    append(startsBySection, section, value);
    const starts = startsBySection.get(section) ?? [];
    listed.push({ name, member, owner, section, value, starts, obstacle: obstacleOf(owner, section) });
  }
  if (listed.length > 0) completeStarts(object, startsBySection);
  return listed;
}

/** Adds the symbols that are not listed. A local without a type is only a label or a mapping symbol. */
function completeStarts({ symbols }: ElfObject, startsBySection: ReadonlyMap<number, number[]>): void {
  for (let symbol = 1; symbol < symbols.count; symbol++) {
    const type = symbols.type(symbol);
    if (type === C.STT_SECTION || (type === C.STT_NOTYPE && symbols.binding(symbol) === C.STB_LOCAL)) continue;
    startsBySection.get(symbols.home(symbol))?.push(symbols.value(symbol));
  }
  for (const starts of startsBySection.values()) {
    const distinct = [...new Set(starts)].sort((a, b) => a - b);
    starts.length = 0;
    for (const start of distinct) starts.push(start);
  }
}

/** A section that holds several things moves only if the list names them all in a row, as they lie in it. */
function judgeSharing(candidates: readonly ListedSymbol[], ordering: Ordering, target: Target): ListedSymbol[] {
  // By section: how many of its starts the list has named so far, or -1 once it has gone wrong.
  const named = new Map<ListedSymbol["starts"], number>();
  let previous: ListedSymbol["starts"] | undefined;
  for (const { starts, value } of [...ordering.match(candidates, target).values()].flat()) {
    const count = named.get(starts) ?? 0;
    // An alias, or a name that is listed again, asks for nothing new.
    if (count > 0 && value <= starts[count - 1]) continue;
    const follows = count >= 0 && value === starts[count] && (count === 0 || previous === starts);
    named.set(starts, follows ? count + 1 : -1);
    previous = starts;
  }
  return candidates.map((candidate) =>
    candidate.obstacle === undefined && named.get(candidate.starts) !== candidate.starts.length
      ? { ...candidate, obstacle: Obstacle.Shared }
      : candidate,
  );
}

function obstacleOf({ object, plan }: OpenObject, section: number): string | undefined {
  if (section < 0) return section === -C.SHN_COMMON ? Obstacle.Common : Obstacle.Absolute;
  const fate = plan.fates[section];
  const flags = object.sectionFlags(section);
  if (fate === Fate.Initializers) return Obstacle.Initializers;
  if (flags & C.SHF_LINK_ORDER) return Obstacle.Following;
  if (flags & C.SHF_MERGE) return Obstacle.Pooled;
  const isOrdinary = fate === Fate.Copied && FAMILY.test(object.name(section)) && !hasGatheredName(object, section);
  return isOrdinary || fate === Fate.Ungathered ? undefined : Obstacle.PlacedByName;
}
