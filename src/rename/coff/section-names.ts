// The section names that must follow a symbol's. MinGW's compilers call a COMDAT after its symbol, as in `.text$open`.
// GNU ld keeps one section of each such name, so under its old name the app's copy would displace ours. `.xdata$open` and
// `.pdata$open` have no symbol at all: GNU ld matches them by name too, and lld ties them to `.text$open` by the suffix.
//
// A suffix that a programmer chose, as in `.rdata$table0` to `.rdata$table9`, says where the section lies among the others.
// It can be added to, but not replaced.
import { append } from "../../collections/lists-by-key.js";
import { Comdats, NO_LEADER } from "../../formats/coff/comdats.js";
import { undecorated } from "../../formats/coff/decorations.js";
import { gnuNameOf } from "../../formats/coff/directives.js";
import type { CoffDraft } from "../../formats/coff/draft.js";
import type { CoffObject } from "../../formats/coff/read.js";
import { isByMicrosoft } from "../../formats/coff/toolchain.js";
import { coffGroupOf } from "../../model/linker-sets.js";
import { isCompilersOwn, stemOf } from "../../model/section-subjects.js";
import type { ObjectEdits } from "../renamer.js";

const KINDS = String.raw`text|r?data|bss|[px]data|eh_frame|gcc_except_table|debug_frame`;
const HEAT = String.raw`[.$](?:unlikely|startup|hot|exit|split)(?=[.$]|$)`;
/** What says where a section goes, and then the suffix. `.tls$$` sorts before the C runtime's `.tls$ZZZ`. */
const SUFFIXED = new RegExp(
  String.raw`^(\.(?:${KINDS})(?:${HEAT}[.$]?|[.$])|\.tls\$\$|\.gnu\.linkonce\.\w+\.)(.*)$`,
  "s",
);
interface Suffixed {
  readonly section: number;
  readonly lead: string;
}

/** The stems of an object's symbols, as a suffix would spell them, and the sections that hold one. */
interface Named {
  readonly stems: ReadonlySet<string>;
  readonly holders: ReadonlySet<number>;
}

/** `newNames` is by old name. */
export function renameSections(draft: CoffDraft, edits: ObjectEdits, newNames: ReadonlyMap<string, string>): void {
  const { object, sectionNames } = draft;
  const bySuffix = new Map<string, Suffixed[]>();
  for (let section = 1; section <= object.sections.count; section++) {
    const name = sectionNames[section];
    const match = SUFFIXED.exec(name);
    const set = coffGroupOf(name);
    const privateSet = edits.slice.sections.get(set);
    if (privateSet !== undefined) sectionNames[section] = privateSet + name.slice(set.length);
    else if (match !== null && match[2] !== "") append(bySuffix, match[2], { section, lead: match[1] });
  }
  // The suffixes of Microsoft's compiler, as in `.text$mn`, only put sections in order.
  if (bySuffix.size === 0 || isByMicrosoft(object)) return;

  const suffixes = new Suffixes(draft, edits, newNames);
  for (const [suffix, sections] of bySuffix) {
    const newSuffix = suffixes.rename(
      suffix,
      sections.map(({ section }) => section),
    );
    for (const { section, lead } of sections) sectionNames[section] = lead + newSuffix;
  }
}

class Suffixes {
  private readonly comdats: Comdats;
  /** By the suffix that a compiler would make of it: the name of each external that the object defines. */
  private readonly externals = new Map<string, string>();
  private named: Named | undefined;

  constructor(
    private readonly draft: CoffDraft,
    private readonly edits: ObjectEdits,
    private readonly newNames: ReadonlyMap<string, string>,
  ) {
    const { object } = draft;
    const { symbols } = object;
    this.comdats = new Comdats(object);
    for (let i = 0; i < symbols.count; i = symbols.next(i)) {
      if (!symbols.isWeakExternal(i) && (!symbols.isExternal(i) || symbols.isUndefined(i))) continue;
      const name = symbols.name(i);
      // On x86, GCC leaves out the underscore, and clang a calling convention's decoration too.
      const plain = undecorated(name);
      if (plain !== undefined && !this.externals.has(plain)) this.externals.set(plain, name);
      this.externals.set(gnuNameOf(name, object), name);
    }
  }

  /** `sections` are all that have this suffix. */
  rename(suffix: string, sections: readonly number[]): string {
    const { draft, edits } = this;
    const { object } = draft;
    const leader = this.externalLeader(sections);
    const external =
      this.externals.get(suffix) ?? (leader && this.isCalledAfterSymbol(suffix, sections) ? leader : undefined);
    if (external !== undefined) {
      const newName = this.newNames.get(external);
      if (newName === undefined) return suffix;
      return (undecorated(external) === suffix ? undecorated(newName) : undefined) ?? gnuNameOf(newName, object);
    }
    if (leader !== undefined && !this.newNames.has(leader)) return suffix;
    if (edits.stripsNames && this.isCalledAfterSymbol(suffix, sections)) return edits.anonymize();
    // The app may have a COMDAT of this name, such as the unwind data of its own static function. "$" sorts before
    // every letter and digit, so the section keeps its place.
    return sections.some((section) => object.sections.isComdat(section)) ? `${suffix}$${edits.slice.prefix}` : suffix;
  }

  private isCalledAfterSymbol(suffix: string, sections: readonly number[]): boolean {
    const { object } = this.draft;
    const { stems, holders } = (this.named ??= findNamed(object));
    if (isCompilersOwn(suffix) || stems.has(stemOf(suffix))) return true;
    // Code with no symbol is a static function in an object that has been stripped. Such data may be a table's entry.
    const isCode = sections.some((section) => object.sections.nameStartsWith(section, ".text"));
    return isCode && !sections.some((section) => holders.has(section));
  }

  private externalLeader(sections: readonly number[]): string | undefined {
    const { symbols } = this.draft.object;
    const leaders = sections.map((section) => this.comdats.leader(section));
    const leader = leaders.find((symbol) => symbol !== NO_LEADER && symbols.isExternal(symbol));
    return leader === undefined ? undefined : symbols.name(leader);
  }
}

function findNamed(object: CoffObject): Named {
  const { symbols } = object;
  const stems = new Set<string>();
  const holders = new Set<number>();
  for (let i = 0; i < symbols.count; i = symbols.next(i)) {
    if (object.isSectionSymbol(i)) continue;
    const name = symbols.name(i);
    stems.add(stemOf(gnuNameOf(name, object))).add(undecorated(name) ?? name);
    holders.add(symbols.section(i));
  }
  return { stems, holders };
}
