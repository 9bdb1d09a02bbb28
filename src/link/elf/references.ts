import { STB_LOCAL, STT_SECTION } from "../../formats/elf/constants.js";
import type { ElfObject } from "../../formats/elf/read.js";
import { malformed } from "../../messages/errors.js";
import { scratchBytes } from "../../workers/scratch-memory.js";
import { Fate, isGroup, type SectionFates } from "./plan.js";

/** By symbol: 1 if something that stays names it. This is where relocations' symbols are checked. */
export function findNamedSymbols(
  object: ElfObject,
  { fates, relocationSections }: SectionFates,
  addressSignificant: readonly number[],
): Uint8Array {
  const { view } = object;
  const named = scratchBytes(object.symbols.count);
  // For a private constant, clang lists its section's symbol even where the relocations name a label.
  for (const symbol of addressSignificant) if (object.symbols.binding(symbol) === STB_LOCAL) named[symbol] = 1;
  for (let section = 1; section < object.sectionCount; section++) {
    if (isGroup(fates[section])) named[object.groupSignature(section)] = 1;
    const relocations = relocationSections[section];
    if (relocations === 0) continue;
    const format = object.relocationFormat(relocations);
    const end = object.offset(relocations) + object.size(relocations);
    for (let at = object.offset(relocations); at < end; at += format.entrySize) {
      const symbol = format.symbol(view, at);
      if (symbol >= named.length)
        throw malformed(object.place, `${object.name(relocations)} names a symbol that does not exist`);
      named[symbol] = 1;
    }
  }
  return named;
}

/** Assemblers make these three whether or not they are used. */
const DEFAULT_SECTIONS = [".text\0", ".data\0", ".bss\0"];

export function dropUnusedDefaults(
  object: ElfObject,
  named: Uint8Array,
  { fates, grouped, relocationSections }: SectionFates,
): void {
  const { symbols } = object;
  const used = scratchBytes(object.sectionCount);
  const empty: number[] = [];
  for (let section = 1; section < object.sectionCount; section++) {
    if (fates[section] !== Fate.Copied) continue;
    used[object.link(section)] = 1;
    if (object.size(section) > 0 || grouped[section] || relocationSections[section]) continue;
    if (DEFAULT_SECTIONS.some((name) => object.nameStartsWith(section, name))) empty.push(section);
  }
  for (let symbol = 1; symbol < symbols.count && empty.length > 0; symbol++) {
    if (named[symbol] || symbols.type(symbol) !== STT_SECTION) used[Math.max(symbols.home(symbol), 0)] = 1;
  }
  for (const section of empty) if (!used[section]) fates[section] = Fate.Dropped;
}
