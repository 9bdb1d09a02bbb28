// Finds the members that a repack copies twice. A link that loads the whole library then has two of each definition.
import { createHash } from "node:crypto";
import { bufferOf } from "../formats/bytes.js";
import { elfLtoSymbols } from "../formats/elf/gcc-lto.js";
import { ElfObject } from "../formats/elf/read.js";
import { readRange } from "../io/file-range.js";
import { type Diagnostic, listing, note } from "../messages/diagnostics.js";
import { Binding, GlobalSymbols, GlobalSymbolsBuilder, NO_GROUP } from "../model/global-symbols.js";
import type { IndexedMember } from "../model/member.js";
import { importPartIn } from "../model/member-kind.js";
import { summarize } from "./summarize.js";

/** A member can be larger than what one call can hash. */
const CHUNK_SIZE = 2 ** 24;

/** One note for all the twins that can clash, or none. */
export function describeTwins(members: readonly IndexedMember[]): Diagnostic[] {
  const definers = members.filter(({ summary, definedNames }) => definedNames.count > 0 && !importPartIn(summary));
  // Only members that agree in size and in what they define are read again.
  const sets = alike(definers, ({ range }) => range.size)
    .flatMap((set) => alike(set, ({ definedNames }) => bufferOf(definedNames.bytes).toString("latin1")))
    .flatMap((set) => alike(set, digestOf))
    .filter(([first]) => canClash(first));
  const originals = new Map(sets.flatMap(([first, ...copies]) => copies.map((copy) => [copy, first])));
  const copies = members.flatMap((member) => {
    const original = originals.get(member);
    return original === undefined ? [] : `${member.place} (same as ${original.place})`;
  });
  if (copies.length === 0) return [];
  const subject =
    copies.length === 1 ? "1 member is a copy of another" : `${copies.length} members are copies of others`;
  return [
    note("identical-members", {
      ...listing(`${subject}, so a link with -all_load, -ObjC or --whole-archive may find duplicate symbols`, copies),
      remedy: "Leave the copies out with --exclude.",
    }),
  ];
}

/** The sets of two or more members that have the same key. */
function alike(
  members: readonly IndexedMember[],
  keyOf: (member: IndexedMember) => number | string,
): IndexedMember[][] {
  const sets = new Map<number | string, IndexedMember[]>();
  for (const member of members) {
    const key = keyOf(member);
    const set = sets.get(key);
    if (set === undefined) sets.set(key, [member]);
    else set.push(member);
  }
  return [...sets.values()].filter((set) => set.length > 1);
}

function digestOf({ range: { file, offset, size } }: IndexedMember): string {
  const hash = createHash("sha256");
  for (let at = 0; at < size; at += CHUNK_SIZE) {
    hash.update(readRange({ file, offset: offset + at, size: Math.min(CHUNK_SIZE, size - at) }));
  }
  return hash.digest("hex");
}

/** A linker folds weak, common and COMDAT definitions. Those that we cannot read may be of any kind. */
function canClash({ range, place, summary: { kind, format } }: IndexedMember): boolean {
  const bytes = readRange(range);
  if (kind === "gcc-lto" && format === "elf") {
    return elfLtoSymbols(new ElfObject(bytes, place))?.some((symbol) => symbol.kind === "defined") ?? true;
  }
  const builder = new GlobalSymbolsBuilder();
  const { summary, strings } = summarize(bytes, place, builder);
  const globals = new GlobalSymbols({ records: builder.view(0), strings });
  for (let i = 0; i < globals.count; i++) {
    if (globals.binding(i) === Binding.Strong && globals.group(i) === NO_GROUP) return true;
  }
  return summary.symbolsUnread === true;
}
