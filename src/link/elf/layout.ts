// Numbers the output's sections and symbols. Nothing here depends on a file offset.
import { alignUp } from "../../formats/align.js";
import { SHF_MERGE, SHF_STRINGS } from "../../formats/elf/constants.js";
import { unsupported } from "../../messages/errors.js";
import type { Contribution, ObjectPlan } from "./plan.js";

/** A section that comes from no one input: the link makes its contents. */
export interface SyntheticSection {
  readonly name: string;
  readonly type: number;
  /** With `SHF_INFO_LINK`, it holds the relocations of the section before it. */
  readonly flags: number;
  readonly contents: Uint8Array;
  /** Only for `SHT_NOBITS`, where `contents` is empty. */
  readonly size?: number;
  readonly alignment?: number;
  readonly entrySize?: number;
  readonly linksToSymbols?: boolean;
}

/** One section made of all objects' contributions. Its relocation section, if it has any, is the next. */
export interface JoinedSection extends Omit<Contribution, "section" | "relocations" | "frames" | "calls"> {
  readonly index: number;
}

/** Where a contribution and its relocations lie in `Layout.joined[joined]`. */
export interface JoinedPlacement {
  readonly joined: number;
  readonly offset: number;
  readonly firstRelocation: number;
}

/** Where an object's part of each table starts. */
export interface Placement {
  readonly firstSection: number;
  readonly firstSymbol: number;
  readonly sectionNamesStart: number;
  readonly symbolNamesStart: number;
  /** From the start of the first object's body. */
  readonly bodyOffset: number;
  readonly contributions: readonly JoinedPlacement[];
  /** By slot: the section's index in the output, if an order file has interleaved the objects' sections. */
  readonly sectionIndexes?: Int32Array;
}

export interface Layout {
  readonly placements: readonly Placement[];
  readonly joined: readonly JoinedSection[];
  /** Where each table goes on after the objects and the joined sections. */
  readonly end: Omit<Placement, "contributions" | "sectionIndexes">;
  readonly bodyAlignment: number;
}

/** The index of the symbol of `Layout.joined[joined]`. These symbols directly follow the null symbol. */
export function joinedSectionSymbol(joined: number): number {
  return 1 + joined;
}

type GrowingSection = { -readonly [Field in keyof JoinedSection]: JoinedSection[Field] };

/** Objects keep their order, and that is the order in which initializers of one priority run. */
export function layOut(plans: readonly ObjectPlan[], sectionIndexes?: readonly Int32Array[]): Layout {
  const joined: GrowingSection[] = [];
  const joinedByKey = new Map<string, number>();
  const contributions = plans.map((plan) =>
    plan.contributions.map((contribution) => {
      const key = joinKey(contribution);
      if (!joinedByKey.has(key)) joinedByKey.set(key, joined.push(emptySection(contribution)) - 1);
      return append(joined, joinedByKey.get(key) ?? 0, contribution, plan.attributes.place);
    }),
  );

  // Section 0, symbol 0 and the name at offset 0 are empty.
  const end = {
    firstSection: 1,
    firstSymbol: 1 + joined.length,
    sectionNamesStart: 1,
    symbolNamesStart: 1,
    bodyOffset: 0,
  };
  const placements = plans.map((plan, position) => {
    end.bodyOffset = alignUp(end.bodyOffset, plan.bodyAlignment);
    const placement = { ...end, contributions: contributions[position], sectionIndexes: sectionIndexes?.[position] };
    end.firstSection += plan.sectionCount;
    end.firstSymbol += plan.localCount;
    end.sectionNamesStart += plan.sectionNamesSize;
    end.symbolNamesStart += plan.symbolNamesSize;
    end.bodyOffset += plan.bodySize;
    return placement;
  });
  for (const section of joined) {
    section.index = end.firstSection;
    end.firstSection += section.relocationCount > 0 ? 2 : 1;
  }
  return {
    placements,
    joined,
    end,
    bodyAlignment: plans.reduce((most, plan) => Math.max(most, plan.bodyAlignment), 1),
  };
}

/**
 * Contributions with the same key are joined. Strings that a linker may merge must be kept from bytes that it may not.
 */
function joinKey({ name, flags, entrySize }: Contribution): string {
  return flags & SHF_MERGE ? `${name} ${flags & SHF_STRINGS} ${entrySize}` : name;
}

function emptySection({ name, type, flags, entrySize, hasAddends }: Contribution): GrowingSection {
  return {
    name,
    type,
    flags,
    highFlags: 0,
    entrySize,
    hasAddends,
    index: 0,
    alignment: 1,
    size: 0,
    relocationCount: 0,
  };
}

function append(
  sections: readonly GrowingSection[],
  joined: number,
  contribution: Contribution,
  place: string,
): JoinedPlacement {
  const section = sections[joined];
  if (contribution.relocationCount > 0) {
    if (section.relocationCount > 0 && section.hasAddends !== contribution.hasAddends) {
      throw unsupported(
        place,
        `${section.name} with ${contribution.hasAddends ? "RELA" : "REL"} relocations, as other members use the other form`,
      );
    }
    section.hasAddends = contribution.hasAddends;
  }
  // Zero padding would read as the end of .eh_frame.
  const offset = contribution.frames ? section.size : alignUp(section.size, contribution.alignment);
  const placement = { joined, offset, firstRelocation: section.relocationCount };
  section.flags |= contribution.flags;
  section.highFlags |= contribution.highFlags;
  section.alignment = Math.max(section.alignment, contribution.alignment);
  section.size = offset + contribution.size;
  section.relocationCount += contribution.relocationCount;
  return placement;
}
