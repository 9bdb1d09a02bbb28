// `.llvm_addrsig` lists the symbols whose addresses the program compares. With `--icf=safe`, lld folds identical
// sections only if they hold no such symbol. The table holds symbol indexes, so the link must write it anew.
import { appendUleb128, Cursor } from "../../formats/cursor.js";
import { SHF_EXCLUDE, SHT_LLVM_ADDRSIG } from "../../formats/elf/constants.js";
import type { ElfObject } from "../../formats/elf/read.js";
import { malformed } from "../../messages/errors.js";
import type { Layout, SyntheticSection } from "./layout.js";
import type { OutputGlobals } from "./output-globals.js";
import { outputSymbol } from "./placed-object.js";
import type { ObjectPlan } from "./plan.js";
import { Role, sectionsWith } from "./section-roles.js";

/** Undefined if there is no table, or if a tool that renumbered the symbols marked it stale by clearing its link. */
export function readAddressSignificant(object: ElfObject, roles: Uint8Array): number[] | undefined {
  const [section] = sectionsWith(roles, Role.AddressSignificance);
  if (section === undefined || object.link(section) === 0) return undefined;
  const symbols: number[] = [];
  for (const cursor = new Cursor(object.contents(section), object.place, ".llvm_addrsig"); !cursor.atEnd;) {
    const symbol = cursor.uleb128();
    if (symbol >= object.symbols.count)
      throw malformed(object.place, ".llvm_addrsig names a symbol that does not exist");
    symbols.push(symbol);
  }
  return symbols;
}

/** If an object had no table, all its symbols are listed, which is what lld would assume of it. */
export function mergeAddressSignificance(
  plans: readonly ObjectPlan[],
  layout: Layout,
  globals: OutputGlobals,
): SyntheticSection[] {
  if (plans.every(({ addressSignificant }) => addressSignificant === undefined)) return [];
  const significant = new Uint8Array(globals.symbolCount);
  plans.forEach((plan, position) => {
    for (const symbol of plan.addressSignificant ?? plan.symbolSlots.keys()) {
      const index = outputSymbol(plan, layout.placements[position], globals.indexByName, symbol);
      if (index > 0) significant[index] = 1;
    }
  });
  const table: number[] = [];
  for (let index = 1; index < significant.length; index++) if (significant[index]) appendUleb128(table, index);
  return [
    {
      name: ".llvm_addrsig",
      type: SHT_LLVM_ADDRSIG,
      flags: SHF_EXCLUDE,
      contents: Uint8Array.from(table),
      linksToSymbols: true,
    },
  ];
}
