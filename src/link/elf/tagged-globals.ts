// `.memtag.globals.static` is an empty section whose relocations name the variables that get an MTE tag of their own.
// lld tags a global only if every object that names it marks it, since unmarked code reaches it without the tag. It
// finds that out by counting marks against objects. So the merged object has one mark for a variable that all its
// members mark, and none for any other.
import { dataViewOf, NO_BYTES } from "../../formats/bytes.js";
import * as C from "../../formats/elf/constants.js";
import type { ElfTarget } from "../../formats/elf/machine.js";
import type { ElfObject } from "../../formats/elf/read.js";
import { RelocationFormat } from "../../formats/elf/relocations.js";
import { malformed } from "../../messages/errors.js";
import type { Layout, SyntheticSection } from "./layout.js";
import type { OutputGlobals } from "./output-globals.js";
import { outputSymbol } from "./placed-object.js";
import { NO_NAME, type ObjectPlan } from "./plan.js";
import { Role, sectionsWith } from "./section-roles.js";

const NAME = ".memtag.globals.static";
const Use = { Marked: 1, Unmarked: 2 } as const;

/** The symbols that an object marks. */
export function readTaggedGlobals(object: ElfObject, roles: Uint8Array): number[] {
  const symbols: number[] = [];
  if (!roles.includes(Role.TaggedGlobals)) return symbols;
  for (const table of sectionsWith(roles, Role.Relocations)) {
    if (roles[object.relocatedSection(table)] !== Role.TaggedGlobals) continue;
    const format = object.relocationFormat(table);
    const entries = dataViewOf(object.contents(table));
    for (let at = 0; at + format.entrySize <= entries.byteLength; at += format.entrySize) {
      symbols.push(format.symbol(entries, at));
    }
  }
  if (symbols.some((symbol) => symbol >= object.symbols.count)) {
    throw malformed(object.place, `${NAME} names a symbol that does not exist`);
  }
  return symbols;
}

export function mergeTaggedGlobals(
  plans: readonly ObjectPlan[],
  layout: Layout,
  { symbolCount, indexByName }: OutputGlobals,
  target: ElfTarget,
): SyntheticSection[] {
  if (plans.every(({ taggedGlobals }) => taggedGlobals === undefined)) return [];
  const uses = new Uint8Array(symbolCount);
  plans.forEach((plan, position) => {
    const marked = new Set(plan.taggedGlobals);
    plan.symbolNameIds.forEach((id, symbol) => {
      if (id === NO_NAME && !marked.has(symbol)) return;
      const index = outputSymbol(plan, layout.placements[position], indexByName, symbol);
      if (index > 0) uses[index] |= marked.has(symbol) ? Use.Marked : Use.Unmarked;
    });
  });

  const format = new RelocationFormat(target, true);
  const tagged = [...uses.keys()].filter((index) => uses[index] === Use.Marked);
  if (tagged.length === 0) return [];
  const contents = new Uint8Array(tagged.length * format.entrySize);
  const view = dataViewOf(contents);
  tagged.forEach((index, i) => format.setSymbol(view, i * format.entrySize, index));
  return [
    { name: NAME, type: C.SHT_AARCH64_MEMTAG_GLOBALS_STATIC, flags: 0, contents: NO_BYTES },
    {
      name: `.rela${NAME}`,
      type: C.SHT_RELA,
      flags: C.SHF_INFO_LINK,
      contents,
      alignment: target.wordSize,
      entrySize: format.entrySize,
      linksToSymbols: true,
    },
  ];
}
