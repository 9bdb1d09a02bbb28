// The ends of COFF's linker sets. A linker joins the sections `name$a` to `name$z` in that order and makes no bounds, so a
// program puts a variable in the first section and another in the last, and walks from one to the other. Those two are
// the only parts of a set that code refers to, and that tells a set that the inputs read from one that they only add to.
import { append } from "../collections/lists-by-key.js";
import { bufferOf } from "../formats/bytes.js";
import { CoffObject } from "../formats/coff/read.js";
import { forEachTarget } from "../formats/coff/sections.js";
import { REFERENCE_FLAGS } from "../model/global-symbols.js";
import { coffGroupOf } from "../model/linker-sets.js";
import { type Catalog, findName } from "./catalog.js";

/** A set with fewer suffixes has no entry between its ends, and is the app's to fill. */
const LEAST_SUFFIXES = 3;

export interface SetEnds {
  /** The externals that lie in its first and last sections. */
  readonly bounds: readonly string[];
  /** The ranks of the members that refer to what lies there. */
  readonly readers: readonly number[];
}

interface Part {
  readonly rank: number;
  readonly object: CoffObject;
  readonly section: number;
  readonly name: string;
}

/** For each of these sets that the inputs both fill and read. */
export function findCoffSetEnds(catalog: Catalog, sets: ReadonlySet<string>): Map<string, SetEnds> {
  const ends = new Map<string, SetEnds>();
  for (const [set, parts] of findParts(catalog, sets)) {
    const names = [...new Set(parts.map(({ name }) => name))].sort();
    if (names.length < LEAST_SUFFIXES) continue;
    const [first, last] = [names[0], names.at(-1)].map((end) =>
      usersOf(
        catalog,
        parts.filter(({ name }) => name === end),
      ),
    );
    if (first.readers.length === 0 || last.readers.length === 0) continue;
    const readers = [...new Set([...first.readers, ...last.readers])].sort((a, b) => a - b);
    ends.set(set, { bounds: [...new Set([...first.bounds, ...last.bounds])], readers });
  }
  return ends;
}

/** The set that a section would be a part of. Empty if there is none. */
export function coffSetOf({ sections }: CoffObject, section: number): string {
  return sections.has(section) ? coffGroupOf(sections.name(section)) : "";
}

function findParts({ candidates }: Catalog, sets: ReadonlySet<string>): Map<string, Part[]> {
  const parts = new Map<string, Part[]>();
  candidates.forEach(({ member: { summary, bytes, place } }, rank) => {
    if (summary.format !== "coff" || !summary.setSections?.some(({ name }) => sets.has(name))) return;
    const object = new CoffObject(bytes, place);
    for (let section = 1; section <= object.sections.count; section++) {
      const set = coffSetOf(object, section);
      if (sets.has(set)) append(parts, set, { rank, object, section, name: object.sections.name(section) });
    }
  });
  return parts;
}

function usersOf(catalog: Catalog, parts: readonly Part[]): SetEnds {
  const bounds = parts.flatMap(externalsIn);
  const ids = new Set(bounds.map((name) => findName(catalog, name)));
  const importers = catalog.candidates.flatMap(({ member: { globals }, nameIds }, rank) =>
    nameIds.some((id, i) => ids.has(id) && (globals.flags(i) & REFERENCE_FLAGS) !== 0) ? rank : [],
  );
  return { bounds, readers: [...importers, ...parts.filter(isUsedInItsObject).map(({ rank }) => rank)] };
}

function externalsIn({ object: { symbols }, section }: Part): string[] {
  const names: string[] = [];
  for (let i = 0; i < symbols.count; i = symbols.next(i)) {
    if (symbols.isExternal(i) && symbols.section(i) === section) names.push(bufferOf(symbols.nameBytes(i)).toString());
  }
  return names;
}

function isUsedInItsObject({ object: { sections, symbols }, section }: Part): boolean {
  const targets = new Set<number>();
  for (const other of sections.where((it) => it !== section && !sections.isMetadata(it))) {
    forEachTarget(
      sections.relocations(other),
      (symbol) => symbol < symbols.count && targets.add(symbols.section(symbol)),
    );
  }
  return targets.has(section);
}
