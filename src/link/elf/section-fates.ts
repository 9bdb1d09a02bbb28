// Decides what becomes of each section of an object. Its role gives the default. Then the COMDAT groups that lost are
// discarded, with all that depends on them, and so is dead code. The other groups are kept, weakened or dissolved.
import * as C from "../../formats/elf/constants.js";
import type { ElfObject } from "../../formats/elf/read.js";
import { malformed, unsupported } from "../../messages/errors.js";
import { GroupState, type InputSymbols } from "./input-symbols.js";
import { findLiveCalls } from "./live/live-calls.js";
import type { LiveObject } from "./live/live-object.js";
import { Fate, isCopied, type SectionFates } from "./plan.js";
import { Role } from "./section-roles.js";
import { hasSpecialName } from "./special-names.js";

/** By `Role`. Relocation sections and groups start as dropped, and are kept later if their sections are. */
const DEFAULT_FATES = new Uint8Array(Object.keys(Role).length).fill(Fate.Dropped);
DEFAULT_FATES[Role.Ordinary] = Fate.Copied;
DEFAULT_FATES[Role.SplitStackNote] = Fate.Copied;
DEFAULT_FATES[Role.Initializers] = Fate.Initializers;
DEFAULT_FATES[Role.EhFrame] = Fate.Joined;
DEFAULT_FATES[Role.Dwarf] = Fate.Joined;
DEFAULT_FATES[Role.CallGraph] = Fate.Joined;

/** Fills in `sections`, whose arrays start zeroed. */
export function decideFates(
  object: ElfObject,
  roles: Uint8Array,
  symbols: InputSymbols,
  sections: SectionFates,
  live?: LiveObject,
): void {
  const { fates } = sections;
  const groups: number[] = [];
  const relocationSections: number[] = [];
  const dependents: number[] = [];
  const callGraphs: number[] = [];
  for (let section = 1; section < object.sectionCount; section++) {
    const role = roles[section];
    fates[section] = DEFAULT_FATES[role];
    if (role === Role.Group) groups.push(section);
    else if (role === Role.Relocations) relocationSections.push(section);
    else if (role === Role.CallGraph) callGraphs.push(section);
    else if (object.sectionFlags(section) & C.SHF_LINK_ORDER) dependents.push(section);
  }

  const remaining = groups.filter((group) => !discardIfLost(object, group, symbols, roles, fates));
  live?.dropDeadSections(roles, fates);
  // A section with SHF_LINK_ORDER, such as an unwind table, only describes another and is dropped with it. Such links
  // can form chains, so this repeats until nothing changes.
  for (let changed = true; changed;) {
    changed = false;
    for (const section of dependents) {
      const described = object.link(section);
      if (described === 0 || fates[described] !== Fate.Dropped || fates[section] === Fate.Dropped) continue;
      fates[section] = Fate.Dropped;
      changed = true;
    }
  }
  for (const section of relocationSections) attachRelocations(object, section, roles, sections);
  // lld warns of a call graph that has no relocations.
  for (const graph of callGraphs) {
    const calls = sections.relocationSections[graph];
    if (calls !== 0 && (live === undefined || findLiveCalls(object, calls, live).length > 0)) continue;
    fates[graph] = Fate.Dropped;
    sections.relocationSections[graph] = 0;
  }
  for (const group of remaining) decideGroupFate(object, group, symbols, sections);
}

/**
 * Under an order file, takes away what would make the app's linker choose an order of its own: names such as
 * `.text.hot.f`, and the call graph that lld sorts by.
 */
export function preventReordering(
  object: ElfObject,
  roles: Uint8Array,
  { fates, relocationSections }: SectionFates,
): void {
  const { symbols } = object;
  const signatureSections: number[] = [];
  for (let section = 1; section < object.sectionCount; section++) {
    if (roles[section] === Role.CallGraph) {
      fates[section] = Fate.Dropped;
      relocationSections[section] = 0;
    } else if (fates[section] === Fate.Copied && hasSpecialName(object, section)) {
      fates[section] = Fate.Renamed;
    } else if (fates[section] === Fate.ComdatGroup && symbols.type(object.groupSignature(section)) === C.STT_SECTION) {
      signatureSections.push(symbols.section(object.groupSignature(section)));
    }
  }
  // A group whose signature is a section symbol goes by that section's name. Renamed, it would no longer match the
  // app's copy.
  for (const section of signatureSections) if (fates[section] === Fate.Renamed) fates[section] = Fate.Copied;
}

/** Drops a group's sections if another object's copy has won, and returns whether it has. */
function discardIfLost(
  object: ElfObject,
  group: number,
  symbols: InputSymbols,
  roles: Uint8Array,
  fates: Uint8Array,
): boolean {
  const lost = object.isComdat(group) && (symbols.groupStates[object.groupSignature(group)] & GroupState.Lost) !== 0;
  for (let i = object.groupSize(group) - 1; i >= 0; i--) {
    const member = object.groupMember(group, i);
    // A unit imports its own copy of a shared macro table by offset, so that copy is joined like the unit's own table.
    if (lost && !(roles[member] === Role.Dwarf && object.name(member).endsWith("debug_macro")))
      fates[member] = Fate.Dropped;
    // Type units and macro tables stay in their groups, to be folded with the app's.
    else if (!lost && roles[member] === Role.Dwarf) fates[member] = Fate.Copied;
  }
  return lost;
}

function attachRelocations(
  object: ElfObject,
  section: number,
  roles: Uint8Array,
  { fates, relocationSections }: SectionFates,
): void {
  const target = object.relocatedSection(section);
  if (roles[target] === Role.Relocations || object.size(section) % object.relocationFormat(section).entrySize !== 0) {
    throw malformed(object.place, `section ${object.name(section)} is no table of relocations for a section`);
  }
  if (roles[target] === Role.CallGraph && !isIntactCallGraph(object, target, section)) fates[target] = Fate.Dropped;
  if (fates[target] === Fate.Dropped || object.size(section) === 0) return;
  const compressed = object.sectionFlags(section) & C.SHF_COMPRESSED;
  if (compressed || relocationSections[target] !== 0) {
    throw unsupported(
      object.place,
      `${compressed ? "the compressed" : "a second"} relocation section for ${object.name(target)}`,
    );
  }
  relocationSections[target] = section;
  if (isCopied(fates[target])) fates[section] = Fate.Relocations;
}

/**
 * clang writes two REL entries for each weight. The graph is only a hint, so one that a tool has rewritten is dropped.
 */
function isIntactCallGraph(object: ElfObject, graph: number, relocations: number): boolean {
  const { hasAddend, entrySize } = object.relocationFormat(relocations);
  return !hasAddend && object.size(relocations) / entrySize === (2 * object.size(graph)) / C.CALL_WEIGHT_SIZE;
}

/**
 * A group that holds a hidden name must never be swapped for the app's group of that name, so it stops being COMDAT.
 * It stays a group if it has several sections: lld keeps an exception table that is in none, even without its function.
 */
function decideGroupFate(
  object: ElfObject,
  group: number,
  symbols: InputSymbols,
  { fates, groupFates }: SectionFates,
): void {
  const count = object.groupSize(group);
  let copied = 0;
  for (let i = 0; i < count; i++) if (isCopied(fates[object.groupMember(group, i)])) copied++;
  const staysComdat =
    object.isComdat(group) && !(symbols.groupStates[object.groupSignature(group)] & GroupState.HoldsHiddenName);
  if (copied < (staysComdat ? 1 : 2)) return;
  fates[group] = staysComdat ? Fate.ComdatGroup : Fate.PlainGroup;
  for (let i = 0; i < count; i++) {
    const member = object.groupMember(group, i);
    if (!isCopied(fates[member])) continue;
    if (groupFates[member] !== 0) throw malformed(object.place, `section ${object.name(member)} is in two groups`);
    groupFates[member] = fates[group];
  }
}
