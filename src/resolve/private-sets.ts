// Which linker sets a job that renames can make private, by giving their sections a new name. That is right for a set
// that belongs to a hidden dependency, and wrong for one that the app is meant to add to or to read.
import { nameListOf } from "../formats/ar/name-list.js";
import { bufferOf, bytesOf } from "../formats/bytes.js";
import { CoffObject } from "../formats/coff/read.js";
import { ElfObject } from "../formats/elf/read.js";
import { N_SECT, N_TYPE } from "../formats/macho/constants.js";
import { MachOObject } from "../formats/macho/read.js";
import { fullName } from "../formats/macho/section.js";
import { WasmModule } from "../formats/wasm/read.js";
import { globalsFromIndex, NO_TABLE_INDEX } from "../model/global-symbols.js";
import { sectionBoundsOf } from "../model/linker-sets.js";
import type { LoadedMember } from "../model/member.js";
import { type NameColumns, NO_DEFINER, type ResolvedObject, Scope } from "../model/resolution.js";
import { buildCatalog, type Catalog, findName } from "./catalog.js";
import { coffSetOf, findCoffSetEnds } from "./coff-sets.js";
import { findSetReaders, findSetsReadUnseen, setSectionsOf } from "./set-readers.js";
import { hidesExplicitly, keeps, Precedence, strongerOf, type SymbolRule } from "./symbol-rule.js";
import { SymbolSearch } from "./symbol-search.js";

export class PrivateSets {
  /** For each set whose bounds a member refers to: a search of just those names, for the user's rules. */
  private readonly bounds = new Map<string, SymbolSearch>();

  constructor(
    private readonly catalog: Catalog,
    private readonly rules: readonly SymbolRule[],
    namePrefix: string,
  ) {
    const filled = catalog.candidates.flatMap(({ member }) => setSectionsOf(member).map(({ name }) => name));
    const coffEnds = findCoffSetEnds(catalog, new Set(filled));
    for (const [set, [reader]] of findSetReaders(catalog, filled)) {
      const ownBounds = coffEnds.get(set)?.bounds;
      const ids = sectionBoundsOf(set).flatMap((bound) => findName(catalog, bound) ?? []);
      // A library that defines a bound itself has a linker script in mind.
      if (!ownBounds && (ids.length === 0 || ids.some((id) => catalog.firstDefiner[id] !== NO_DEFINER))) continue;
      const globals = globalsFromIndex(nameListOf((ownBounds ?? sectionBoundsOf(set)).map(bytesOf)));
      const ofBounds = buildCatalog([{ ...catalog.candidates[reader].member, globals }]);
      this.bounds.set(set, new SymbolSearch(ofBounds, namePrefix, new Map()));
    }
  }

  /** Keeping or hiding a bound, such as `__start_plugins`, is how the user settles the matter for its set. */
  matchesABound(rule: SymbolRule): boolean {
    return [...this.bounds.values()].some((search) => rule.match(search).length > 0);
  }

  /** The sets that the user wants shared with the app, and so need not be told of. */
  keptOnPurpose(): string[] {
    return [...this.bounds].flatMap(([set, search]) => (keeps(this.precedenceOf(search)) ? set : []));
  }

  /** The sets that the merged members both fill and read, and that nothing kept has a part in. */
  choose(merged: readonly ResolvedObject[], { scope }: NameColumns): string[] {
    const { catalog } = this;
    const isMerged = new Set(merged);
    const readers = findSetReaders(catalog, this.bounds.keys());
    const readUnseen = findSetsReadUnseen(catalog, this.bounds.keys());
    const keptIn = ({ member, nameIds }: ResolvedObject): number[] =>
      [...nameIds.keys()].filter((i) => member.globals.isListed(i) && scope[nameIds[i]] === Scope.Kept);

    return [...this.bounds].flatMap(([set, search]) => {
      const reading = (readers.get(set) ?? []).map((rank) => catalog.candidates[rank]).filter((it) => isMerged.has(it));
      const filling = merged.filter(({ member }) => setSectionsOf(member).some(({ name }) => name === set));
      if (reading.length === 0 || filling.length === 0 || readUnseen.has(set)) return [];
      const precedence = this.precedenceOf(search);
      if (hidesExplicitly(precedence)) return [set];
      const isPublic =
        keeps(precedence) ||
        reading.some((object) => keptIn(object).length > 0) ||
        filling.some((object) => anyLiesIn(set, object.member, keptIn(object)));
      return isPublic ? [] : [set];
    });
  }

  private precedenceOf(bounds: SymbolSearch): number {
    return this.rules
      .filter((rule) => rule.match(bounds).length > 0)
      .reduce((best: number, rule) => strongerOf(best, rule.precedence), Precedence.Unmatched);
  }
}

function anyLiesIn(set: string, { summary, bytes, place, globals }: LoadedMember, records: readonly number[]): boolean {
  const symbols = records.map((i) => globals.tableIndex(i)).filter((symbol) => symbol !== NO_TABLE_INDEX);
  if (summary.format === "elf") {
    const object = new ElfObject(bytes, place);
    return symbols.some((symbol) => object.name(object.symbols.section(symbol)) === set);
  }
  if (summary.format === "macho") {
    const object = new MachOObject(bytes, place);
    return symbols.some(
      (symbol) =>
        (object.symbols.type(symbol) & N_TYPE) === N_SECT &&
        fullName(object.sections[object.sectionIndexOf(symbol)]) === set,
    );
  }
  if (summary.format === "wasm") {
    const module = new WasmModule(bytes, place);
    const segments = module.readSegments().map(({ name }) => bufferOf(name).toString());
    return symbols.some(
      (symbol) => module.symbols.liesInSegment(symbol) && segments[module.symbols.index(symbol)] === set,
    );
  }
  const object = new CoffObject(bytes, place);
  return symbols.some((symbol) => coffSetOf(object, object.symbols.section(symbol)) === set);
}
