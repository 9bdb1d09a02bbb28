import { append } from "../../collections/lists-by-key.js";
import { alignUp } from "../../formats/align.js";
import * as C from "../../formats/macho/constants.js";
import { DWARF_SEGMENT } from "../../formats/macho/dwarf-sections.js";
import { fullName, isZerofill, type SectionDescription } from "../../formats/macho/section.js";
import { ArweldError } from "../../messages/errors.js";
import { MAX_ADDRESS, tooLarge } from "./limits.js";
import { type Contribution, type Fragment, RELOCATION } from "./plan.js";

/** Where one contribution goes. */
export interface Placement {
  /** From 1, as `n_sect` counts. */
  readonly sectionNumber: number;
  /** Its place among the section's contributions. */
  readonly rank: number;
  readonly address: number;
  readonly sectionOffset: number;
  /** Its first entry, counted over the whole object's relocations. */
  readonly firstRelocation: number;
  /** It had an attribute that keeps it alive and that the output section lacks, so its symbols must do that. */
  readonly retained: boolean;
  /** The address where the next contribution to the section starts, if there is one. */
  readonly nextAddress?: number;
}

export interface OutputSection extends SectionDescription {
  readonly firstRelocation: number;
  readonly relocationCount: number;
}

export interface Layout {
  /** By ascending address. */
  readonly sections: readonly OutputSection[];
  /** By fragment, then by part. */
  readonly placements: readonly (readonly Placement[])[];
  /** The size of the sections that have bytes in the file. */
  readonly contentsSize: number;
  readonly relocationCount: number;
}

interface Placed {
  readonly fragment: number;
  readonly place: string;
  readonly contribution: Contribution;
}

const LIVENESS_ATTRIBUTES = C.S_ATTR_NO_DEAD_STRIP | C.S_ATTR_LIVE_SUPPORT;

/**
 * The `leading` contributions come first in their sections. The others keep the order of their objects, and that is
 * the order in which initializers run.
 */
export function layOut(fragments: readonly Fragment[], leading: readonly Contribution[]): Layout {
  const groups = groupBySection(fragments);
  const ranks = new Map(leading.map((contribution, rank) => [contribution, rank]));
  const rankOf = ({ contribution }: Placed): number => ranks.get(contribution) ?? leading.length;
  if (leading.length > 0) for (const group of groups) group.sort((a, b) => rankOf(a) - rankOf(b));
  if (groups.length > C.MAX_SECT) throw tooLarge(`the inputs have ${groups.length} different sections`);
  const placements = fragments.map((): Placement[] => []);
  let end = 0;
  let contentsSize = 0;
  let relocationTotal = 0;

  const sections = groups.map((parts, index): OutputSection => {
    const flags = mergeFlags(parts);
    const alignment = parts.reduce((most, { contribution }) => Math.max(most, contribution.alignment), 1);
    const address = alignUp(end, alignment);
    end = address;
    const addresses = parts.map(({ contribution }) => {
      const { packed, skew } = contribution;
      const start = packed ? end : alignUp(end - skew, contribution.alignment) + skew;
      end = start + contribution.size;
      return start;
    });
    if (!isZerofill(flags)) contentsSize = end;

    // Backwards, so that the section's relocations descend as each contribution's do.
    const firstRelocation = relocationTotal;
    for (let i = parts.length - 1; i >= 0; i--) {
      const { fragment, contribution } = parts[i];
      placements[fragment][contribution.part] = {
        sectionNumber: index + 1,
        rank: i,
        address: addresses[i],
        sectionOffset: addresses[i] - address,
        firstRelocation: relocationTotal,
        retained: (contribution.flags & LIVENESS_ATTRIBUTES & ~flags) !== 0,
        nextAddress: addresses.at(i + 1),
      };
      relocationTotal += contribution.relocations.length / RELOCATION.STRIDE;
    }
    const { segment, name } = parts[0].contribution;
    const relocationCount = relocationTotal - firstRelocation;
    return { segment, name, flags, alignment, address, size: end - address, firstRelocation, relocationCount };
  });
  if (end > MAX_ADDRESS) {
    const hasDwarf = sections.some(({ segment }) => segment === DWARF_SEGMENT);
    throw tooLarge("the merged sections span more than 2 GiB", undefined, hasDwarf);
  }
  return { sections, placements, contentsSize, relocationCount: relocationTotal };
}

/** In order of first appearance, but `__text` first. Debug info comes late, and zerofill last: it has no bytes in the file. */
function groupBySection(fragments: readonly Fragment[]): Placed[][] {
  const groups = new Map<string, Placed[]>([["__TEXT,__text", []]]);
  fragments.forEach(({ contributions, place }, fragment) => {
    for (const contribution of contributions) {
      append(groups, fullName(contribution), { fragment, place, contribution });
    }
  });
  const lateness = ([{ contribution }]: Placed[]): number =>
    isZerofill(contribution.flags) ? 2 : Number(contribution.segment === DWARF_SEGMENT);
  return [...groups.values()].filter((parts) => parts.length > 0).sort((a, b) => lateness(a) - lateness(b));
}

function mergeFlags(parts: readonly Placed[]): number {
  const typeOf = ({ contribution }: Placed): number => contribution.flags & C.SECTION_TYPE;
  // No linker treats S_COALESCED differently any more; older compilers still write it.
  const kindOf = (part: Placed): number => (typeOf(part) === C.S_COALESCED ? C.S_REGULAR : typeOf(part));
  const other = parts.find((part) => kindOf(part) !== kindOf(parts[0]));
  if (other !== undefined) {
    throw new ArweldError("incompatible-inputs", {
      place: other.place,
      reason: `section ${fullName(other.contribution)} has type ${typeOf(other)} here, but type ${typeOf(parts[0])} in ${parts[0].place}`,
      remedy: "Give the section one type, or two names.",
    });
  }
  const type = parts.every((part) => typeOf(part) === typeOf(parts[0])) ? typeOf(parts[0]) : C.S_REGULAR;
  const any = parts.reduce((flags, { contribution }) => flags | contribution.flags, 0);
  const every = parts.reduce((flags, { contribution }) => flags & contribution.flags, -1);

  // Liveness acts on a whole section, so it must not spread. Where no symbols can carry it, too much stays alive instead.
  const lost = any & ~every & LIVENESS_ATTRIBUTES;
  const stranded = parts.some(({ contribution }) => contribution.flags & lost && !contribution.labelled);
  return (type | (any & ~C.SECTION_TYPE & ~lost) | (stranded ? C.S_ATTR_NO_DEAD_STRIP : 0)) >>> 0;
}
