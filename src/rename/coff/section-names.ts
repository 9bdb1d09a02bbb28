// The section names that must follow a symbol's. MinGW's compilers call a COMDAT after its symbol, as in `.text$open`.
// GNU ld keeps one section of each such name, so under its old name the app's copy would displace ours. `.xdata$open` and
// `.pdata$open` have no symbol at all: GNU ld matches them by name too, and lld ties them to `.text$open` by the suffix.
import { append } from "../../collections/lists-by-key.js";
import { Comdats, NO_LEADER } from "../../formats/coff/comdats.js";
import { undecorated } from "../../formats/coff/decorations.js";
import { gnuNameOf } from "../../formats/coff/directives.js";
import type { CoffDraft } from "../../formats/coff/draft.js";
import { isByMicrosoft } from "../../formats/coff/toolchain.js";
import { coffGroupOf } from "../../model/linker-sets.js";
import type { ObjectEdits } from "../renamer.js";

const KINDS = String.raw`text|r?data|bss|[px]data|eh_frame|gcc_except_table|debug_frame`;
const HEAT = String.raw`[.$](?:unlikely|startup|hot|exit|split)(?=[.$]|$)`;
/** What says where a section goes, and then the suffix. `.tls$$` sorts before the C runtime's `.tls$ZZZ`. */
const SUFFIXED = new RegExp(
  String.raw`^(\.(?:${KINDS})(?:${HEAT}[.$]?|[.$])|\.tls\$\$|\.gnu\.linkonce\.\w+\.)(.*)$`,
  "s",
);
/** GCC puts its version in `.rdata$zzz`, which tells nothing of the code. */
const VERSION_SUFFIX = "zzz";

interface Suffixed {
  readonly section: number;
  readonly lead: string;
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
    const external = this.externals.get(suffix) ?? this.externalLeader(sections);
    if (external !== undefined) {
      const newName = this.newNames.get(external);
      if (newName === undefined) return suffix;
      return (undecorated(external) === suffix ? undecorated(newName) : undefined) ?? gnuNameOf(newName, object);
    }
    if (suffix === VERSION_SUFFIX) return suffix;
    if (edits.stripsNames) return edits.anonymize();
    // A static function's unwind data can be such a COMDAT too, and the app may have a function of the same name.
    return sections.some((section) => object.sections.isComdat(section)) ? edits.slice.prefix + suffix : suffix;
  }

  /** Hand-written assembly may call a COMDAT anything. */
  private externalLeader(sections: readonly number[]): string | undefined {
    const { symbols } = this.draft.object;
    const leaders = sections.map((section) => this.comdats.leader(section));
    const leader = leaders.find((symbol) => symbol !== NO_LEADER && symbols.isExternal(symbol));
    return leader === undefined ? undefined : symbols.name(leader);
  }
}
