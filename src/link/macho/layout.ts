// Joins the contributions that have one segment and section name into output sections, and gives each contribution its
// address and its range of relocation entries.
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
  /** The output section's number. It counts from 1, as `n_sect` does. */
  readonly sectionNumber: number;
  /** Its index among the section's contributions. */
  readonly rank: number;
  readonly address: number;
  readonly sectionOffset: number;
  /** The index of its first relocation among those of the whole output. */
  readonly firstRelocation: number;
  /**
   * Its input section had an attribute that keeps it alive, and the output section does not. Its symbols get
   * `N_NO_DEAD_STRIP` instead.
   */
  readonly needsNoDeadStrip: boolean;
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

interface InputContribution {
  readonly fragment: number;
  readonly place: string;
  readonly contribution: Contribution;
}

const SectionOrder = { CodeAndData: 0, DebugInfo: 1, Zerofill: 2 } as const;
const LIVENESS_ATTRIBUTES = C.S_ATTR_NO_DEAD_STRIP | C.S_ATTR_LIVE_SUPPORT;

/**
 * The `leading` contributions come first in their sections. The others keep the order of their objects, and that is
 * the order in which initializers run.
 */
export function layOut(fragments: readonly Fragment[], leading: readonly Contribution[]): Layout {
  const groups = groupBySection(fragments);
  const ranks = new Map(leading.map((contribution, rank) => [contribution, rank]));
  const rankOf = ({ contribution }: InputContribution): number => ranks.get(contribution) ?? leading.length;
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
      const { packed, alignmentOffset } = contribution;
      const start = packed ? end : alignUp(end - alignmentOffset, contribution.alignment) + alignmentOffset;
      end = start + contribution.size;
      return start;
    });
    if (!isZerofill(flags)) contentsSize = end;

    // Each contribution's relocations descend by offset. Taking the contributions from last to first makes those of the
    // whole section descend too.
    const firstRelocation = relocationTotal;
    for (let i = parts.length - 1; i >= 0; i--) {
      const { fragment, contribution } = parts[i];
      placements[fragment][contribution.part] = {
        sectionNumber: index + 1,
        rank: i,
        address: addresses[i],
        sectionOffset: addresses[i] - address,
        firstRelocation: relocationTotal,
        needsNoDeadStrip: (contribution.flags & LIVENESS_ATTRIBUTES & ~flags) !== 0,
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

/**
 * Returns the contributions of each output section. The sections come in order of first appearance, except that
 * `__text` is first, debug info follows the code and data, and zerofill is last because it has no bytes in the file.
 */
function groupBySection(fragments: readonly Fragment[]): InputContribution[][] {
  const groups = new Map<string, InputContribution[]>([["__TEXT,__text", []]]);
  fragments.forEach(({ contributions, place }, fragment) => {
    for (const contribution of contributions) {
      append(groups, fullName(contribution), { fragment, place, contribution });
    }
  });
  const sortKey = ([{ contribution }]: InputContribution[]): number => {
    if (isZerofill(contribution.flags)) return SectionOrder.Zerofill;
    return contribution.segment === DWARF_SEGMENT ? SectionOrder.DebugInfo : SectionOrder.CodeAndData;
  };
  return [...groups.values()].filter((parts) => parts.length > 0).sort((a, b) => sortKey(a) - sortKey(b));
}

/** An output section's flags: the type on which its contributions must agree, and the union of their attributes. */
function mergeFlags(parts: readonly InputContribution[]): number {
  const typeOf = ({ contribution }: InputContribution): number => contribution.flags & C.SECTION_TYPE;
  // No linker treats S_COALESCED differently any more; older compilers still write it.
  const kindOf = (part: InputContribution): number => (typeOf(part) === C.S_COALESCED ? C.S_REGULAR : typeOf(part));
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

  // An attribute that keeps atoms alive acts on a whole section, so it is dropped unless every contribution has it, and
  // the symbols of those that had it carry it instead. If one of those has no symbols to do so, the whole section is
  // kept alive, which costs size but is safe.
  const lost = any & ~every & LIVENESS_ATTRIBUTES;
  const lacksSymbols = parts.some(({ contribution }) => contribution.flags & lost && !contribution.coveredBySymbols);
  return (type | (any & ~C.SECTION_TYPE & ~lost) | (lacksSymbols ? C.S_ATTR_NO_DEAD_STRIP : 0)) >>> 0;
}
