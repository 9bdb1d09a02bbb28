// Gives a slot to each section of an object that stays, and measures what the object adds to the file.
import { alignUp } from "../../formats/align.js";
import * as C from "../../formats/elf/constants.js";
import type { ElfObject } from "../../formats/elf/read.js";
import { unsupported } from "../../messages/errors.js";
import type { SharedArena } from "../../workers/shared-memory.js";
import {
  fileAlignment,
  newName,
  outputAlignment,
  outputNameLength,
  outputSize,
  relocationPrefix,
} from "./copied-sections.js";
import { planFrames } from "./eh-frame.js";
import { describeInitializers, requireNoSentinels } from "./initializer-sections.js";
import { findLiveCalls } from "./live/live-calls.js";
import type { LiveObject } from "./live/live-object.js";
import {
  type Contribution,
  Fate,
  hasOwnHeader,
  isCopied,
  NO_INDEX,
  type SectionFates,
  type SectionPlan,
} from "./plan.js";
import { Role } from "./section-roles.js";

/** The sections keep their own order. */
export function planSections(
  object: ElfObject,
  roles: Uint8Array,
  sections: SectionFates,
  arena: SharedArena,
  live?: LiveObject,
): SectionPlan {
  const { fates, relocationSections } = sections;
  const sectionSlots = arena.zeroedInt32s(object.sectionCount).fill(NO_INDEX);
  const contributions: Contribution[] = [];
  let sectionCount = 0;
  let bodySize = 0;
  let bodyAlignment = 1;
  let sectionNamesSize = 0;

  for (let section = 1; section < object.sectionCount; section++) {
    const fate = fates[section];
    if (fate === Fate.Joined) {
      sectionSlots[section] =
        contributions.push(contributionOf(object, section, roles[section], sections, arena, live)) - 1;
    }
    if (!hasOwnHeader(fate)) continue;
    sectionSlots[section] = sectionCount++;
    const alignment = fileAlignment(outputAlignment(object, section, fate));
    bodyAlignment = Math.max(bodyAlignment, alignment);
    bodySize = alignUp(bodySize, alignment);
    if (object.type(section) !== C.SHT_NOBITS) bodySize += outputSize(object, section, sections);
    if (!isCopied(fate)) continue;

    requireKnownLinks(object, section, fates);
    const length = outputNameLength(object, section, fate);
    sectionNamesSize += relocationPrefix(object, relocationSections[section]).length + length + 1;
    if (fate === Fate.Initializers && describeInitializers(object, section).legacy) {
      requireNoSentinels(object, section, relocationSections[section]);
    }
  }
  return { ...sections, sectionSlots, contributions, sectionCount, bodySize, bodyAlignment, sectionNamesSize };
}

/** `sh_link`, and `sh_info` if it names a section, can be renumbered only if that section is copied. */
function requireKnownLinks(object: ElfObject, section: number, fates: Uint8Array): void {
  const link = object.link(section);
  const info = object.sectionFlags(section) & C.SHF_INFO_LINK ? object.relocatedSection(section) : 0;
  if ((link === 0 || isCopied(fates[link])) && (info === 0 || isCopied(fates[info]))) return;
  throw unsupported(object.place, `section ${object.name(section)}, which is linked to another in an unknown way`);
}

function contributionOf(
  object: ElfObject,
  section: number,
  role: number,
  sections: SectionFates,
  arena: SharedArena,
  live: LiveObject | undefined,
): Contribution {
  const relocations = sections.relocationSections[section];
  const format = object.relocationFormat(relocations);
  const contribution = {
    section,
    relocations,
    name: newName(object, section, Fate.Joined) ?? object.name(section),
    type: object.type(section),
    flags: object.sectionFlags(section) & ~(C.SHF_COMPRESSED | C.SHF_GROUP | C.SHF_LINK_ORDER),
    highFlags: object.highFlags(section),
    entrySize: object.entrySize(section),
    alignment: outputAlignment(object, section, Fate.Joined),
    size: outputSize(object, section, sections),
    relocationCount: relocations === 0 ? 0 : object.size(relocations) / format.entrySize,
    hasAddends: format.hasAddend,
  };
  if (role === Role.CallGraph && live !== undefined) {
    const calls = arena.int32s(findLiveCalls(object, relocations, live));
    return { ...contribution, calls, size: calls.length * C.CALL_WEIGHT_SIZE, relocationCount: 2 * calls.length };
  }
  if (role !== Role.EhFrame) return contribution;
  const keepsEveryCie = live === undefined || live.hasSection(section);
  const { frames, ...measures } = planFrames(object, section, relocations, sections.fates, keepsEveryCie);
  return { ...contribution, ...measures, frames: arena.int32s(frames) };
}
