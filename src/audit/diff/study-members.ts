// The task that looks into the members that differ between two releases: where their bytes do, and how large their
// functions and variables are.
import { identify } from "../../formats/identify.js";
import { MachOObject } from "../../formats/macho/read.js";
import type { Task } from "../../workers/task.js";
import { Extents } from "../contents/extents.js";
import type { ObjectContents } from "../contents/object-contents.js";
import { openContents } from "../contents/open-contents.js";
import { firstDifference } from "./first-difference.js";
import type { ByteDifference } from "./report.js";

export interface MemberBytes {
  readonly bytes: Uint8Array;
  readonly place: string;
  /** It is native code, which has sections and symbols. */
  readonly isObject: boolean;
}

/** A member that one release lacks has only one side. */
interface PairBytes {
  readonly old?: MemberBytes;
  readonly next?: MemberBytes;
}

export interface StudiedPair {
  /** The symbols whose sizes differ, and for each its old size and its new. */
  readonly symbols: readonly string[];
  readonly sizes: readonly number[];
  readonly bytes: readonly ByteDifference[];
}

/** Mach-O's string table is no section, so it has no name of its own. */
export const SYMBOL_NAMES = "the symbols' names";
/** One change moves much else, so a member's first few sections say all there is to say. */
const MOST_SECTIONS = 3;
/** The assembler's names for literals and tables, whose numbers mean nothing from one build to the next. */
const NUMBERED_LABEL = /^(?:l_?\.|lCPI|lJTI|GCC_except_table|\.L|\$)/;

export const STUDY_MEMBERS: Task<readonly PairBytes[], StudiedPair[]> = {
  name: "studyMembers",
  run: (pairs) => pairs.map(studyPair),
};

function studyPair({ old, next }: PairBytes): StudiedPair {
  const [before, after] = [old, next].map((side) => (side?.isObject ? new OpenMember(side) : undefined));
  const [oldSizes, newSizes] = [before, after].map((side) => side?.symbolSizes() ?? new Map<string, number>());
  const symbols: string[] = [];
  const sizes: number[] = [];
  for (const name of new Set([...oldSizes.keys(), ...newSizes.keys()])) {
    const [from, to] = [oldSizes.get(name) ?? 0, newSizes.get(name) ?? 0];
    if (from === to) continue;
    symbols.push(name);
    sizes.push(from, to);
  }
  if (old === undefined || next === undefined) return { symbols, sizes, bytes: [] };
  const bytes = before && after ? locateDifferences(before, after) : [];
  const anywhere = bytes.length > 0 ? undefined : firstDifference(old.bytes, next.bytes);
  const section = before && after ? "the headers, symbols or relocations" : "its contents";
  return { symbols, sizes, bytes: anywhere ? [{ place: next.place, section, ...anywhere }] : bytes };
}

function locateDifferences(old: OpenMember, next: OpenMember): ByteDifference[] {
  const { place } = next.member;
  const [before, after] = [old.sections(), next.sections()];
  const found: ByteDifference[] = [];
  for (const [key, { name, bytes, index }] of after) {
    const counterpart = before.get(key);
    const difference = counterpart ? firstDifference(counterpart.bytes, bytes) : { offset: 0 };
    if (difference === undefined) continue;
    const symbol = index === undefined ? undefined : next.symbolAt(index, difference.offset);
    found.push({
      place,
      section: name,
      ...difference,
      ...(symbol !== undefined && { within: { symbol, name: symbol } }),
    });
    if (found.length === MOST_SECTIONS) break;
  }
  return found;
}

interface Section {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** Undefined for a table that the format does not count as a section. */
  readonly index?: number;
}

class OpenMember {
  private readonly contents: ObjectContents;
  private readonly extents: Extents;

  constructor(readonly member: MemberBytes) {
    this.contents = openContents(member.bytes, member.place);
    this.extents = new Extents(this.contents, false);
  }

  symbolSizes(): Map<string, number> {
    const { contents } = this;
    const sizes = new Map<string, number>();
    let previous: { section: number; start: number } | undefined;
    for (let symbol = 0; symbol < contents.symbolCount; symbol++) {
      const extent =
        contents.sectionOf(symbol) >= 0 && contents.startsAtom(symbol) ? this.extents.of(symbol) : undefined;
      // An alias, such as a constructor's second name, follows its original.
      if (extent === undefined || (extent.section === previous?.section && extent.start === previous.start)) continue;
      previous = extent;
      const name = contents.name(symbol);
      if (!NUMBERED_LABEL.test(name)) sizes.set(name, (sizes.get(name) ?? 0) + extent.size);
    }
    return sizes;
  }

  /** By name and, since names can repeat, by occurrence. */
  sections(): Map<string, Section> {
    const { contents, member } = this;
    const sections = new Map<string, Section>();
    const counts = new Map<string, number>();
    for (let index = 0; index < contents.sectionCount; index++) {
      const name = contents.sectionName(index);
      counts.set(name, (counts.get(name) ?? 0) + 1);
      sections.set(`${name} ${counts.get(name)}`, { name, bytes: contents.bytes(index), index });
    }
    if (identify(member.bytes) === "macho") {
      sections.set(SYMBOL_NAMES, {
        name: SYMBOL_NAMES,
        bytes: new MachOObject(member.bytes, member.place).symbols.strings,
      });
    }
    return sections;
  }

  symbolAt(section: number, offset: number): string | undefined {
    const { contents } = this;
    for (let symbol = 0; symbol < contents.symbolCount; symbol++) {
      const extent =
        contents.sectionOf(symbol) === section && contents.startsAtom(symbol) ? this.extents.of(symbol) : undefined;
      if (extent === undefined || offset < extent.start || offset >= extent.start + extent.size) continue;
      return NUMBERED_LABEL.test(contents.name(symbol)) ? undefined : contents.name(symbol);
    }
    return undefined;
  }
}
