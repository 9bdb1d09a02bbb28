// Leaves out, under --strip-names, the sections that hold names for tools to read and that the program never uses.
import { isExtern } from "../../formats/macho/relocations.js";
import { holdsNamesForTools } from "../../formats/macho/section.js";
import { type Fragment, NO_NAME, NO_SYMBOL, OMITTED, RELOCATION, SYMBOL } from "./plan.js";

/** The fragment without those sections and their symbols. They stay if they have a global or if the rest refers to them. */
export function withoutNameSections(fragment: Fragment): Fragment {
  const parts = new Set(fragment.contributions.filter(holdsNamesForTools).map(({ part }) => part));
  if (parts.size === 0) return fragment;

  const symbols = fragment.symbols.slice();
  for (let at = 0; at < symbols.length; at += SYMBOL.STRIDE)
    if (symbols[at + SYMBOL.nameId] !== NO_NAME && parts.has(symbols[at + SYMBOL.part])) return fragment;
  const contributions = fragment.contributions.filter(({ part }) => !parts.has(part));
  for (const { relocations } of contributions) {
    for (let at = 0; at < relocations.length; at += RELOCATION.STRIDE) {
      const target = relocations[at + RELOCATION.target];
      if (target < 0) continue;
      const part = isExtern(relocations[at + RELOCATION.info]) ? symbols[target * SYMBOL.STRIDE + SYMBOL.part] : target;
      if (parts.has(part)) return fragment;
    }
  }

  for (let at = 0; at < symbols.length; at += SYMBOL.STRIDE) {
    if (!parts.has(symbols[at + SYMBOL.part])) continue;
    symbols[at + SYMBOL.part] = OMITTED;
    symbols[at + SYMBOL.offset] = NO_SYMBOL;
  }
  return { ...fragment, contributions, symbols };
}
