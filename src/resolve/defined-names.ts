import { firstWhere } from "../collections/binary-search.js";
import { bufferOf, bytesOf } from "../formats/bytes.js";
import type { NameTable } from "../model/name-table.js";
import { NO_DEFINER } from "../model/resolution.js";
import type { NameMatcher } from "../patterns/name-matchers.js";
import { SubstringIndex } from "../patterns/substring-index.js";
import type { Catalog } from "./catalog.js";

/** Up to here, a pass over all names for each prefix is quicker than sorting them. */
const MAX_SCANS = 32;
const VERSION_MARK = "@".charCodeAt(0);

/** Searches the names that some member defines. A name becomes a string only if its first bytes leave it in the running. */
export class DefinedNames {
  readonly ids: number[] = [];
  private readonly names: NameTable;
  private readonly texts: (string | undefined)[] = [];
  private readonly substrings: SubstringIndex;
  private sorted: number[] | undefined;
  private scans = 0;

  constructor(private readonly catalog: Catalog) {
    this.names = catalog.names;
    for (let id = 0; id < this.names.count; id++) if (catalog.firstDefiner[id] !== NO_DEFINER) this.ids.push(id);
    this.texts.length = this.names.count;
    this.substrings = new SubstringIndex(this.ids.length, (i) => this.text(this.ids[i]));
  }

  text(id: number): string {
    return (this.texts[id] ??= this.names.text(id));
  }

  matching({ prefix, test, fragments = [] }: NameMatcher): number[] {
    const bytes = bytesOf(prefix);
    if (test !== undefined) return this.candidates(bytes, fragments).filter((id) => test(this.text(id)));
    const id = this.names.find(bytes, 0, bytes.length);
    return id >= 0 && this.catalog.firstDefiner[id] !== NO_DEFINER ? [id] : [];
  }

  /** Those that start with one of `prefixes`, or have an ELF version. */
  special(prefixes: readonly string[]): number[] {
    const { names, catalog } = this;
    // There are dozens of prefixes, and a name is compared only with those that open as it does.
    const byOpening = new Map<number, Uint8Array[]>();
    const ofOneByte = prefixes.map(bytesOf).filter(({ length }) => length < 2);
    for (const start of prefixes.map(bytesOf)) {
      const opening = (start[0] << 8) | start[1];
      if (start.length >= 2) byOpening.set(opening, [...(byOpening.get(opening) ?? ofOneByte), start]);
    }
    const mayHaveVersions = catalog.candidates.map(({ member }) =>
      bufferOf(member.globals.strings).includes(VERSION_MARK),
    );
    return this.ids.filter((id) => {
      const starts = byOpening.get(names.opening(id)) ?? ofOneByte;
      for (let i = 0; i < starts.length; i++) if (names.startsWith(id, starts[i])) return true;
      return mayHaveVersions[catalog.firstDefiner[id]] && names.bytes(id).includes(VERSION_MARK);
    });
  }

  /** Names that start with `prefix`, among them all that also hold the fragments. */
  private candidates(prefix: Uint8Array, fragments: readonly string[]): readonly number[] {
    const { names, ids } = this;
    const hasPrefix = (id: number): boolean => names.startsWith(id, prefix);
    if (prefix.length > 0 && ++this.scans <= MAX_SCANS) return ids.filter(hasPrefix);

    const [list, start, end] = prefix.length === 0 ? [ids, 0, ids.length] : this.sortedRange(prefix);
    const holders = this.substrings.candidates(fragments, end - start);
    return holders === undefined ? list.slice(start, end) : Array.from(holders, (i) => ids[i]).filter(hasPrefix);
  }

  private sortedRange(prefix: Uint8Array): [sorted: readonly number[], start: number, end: number] {
    const { names } = this;
    const sorted = (this.sorted ??= this.ids.toSorted((a, b) => names.compare(a, b)));
    const start = firstWhere(sorted.length, (i) => Buffer.compare(names.bytes(sorted[i]), prefix) >= 0);
    return [sorted, start, firstWhere(sorted.length, (i) => i >= start && !names.startsWith(sorted[i], prefix))];
  }
}
