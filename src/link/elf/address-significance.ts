import { appendUleb128 } from "../../formats/cursor.js";
import { SHF_EXCLUDE, SHT_LLVM_ADDRSIG } from "../../formats/elf/constants.js";
import type { Layout, MadeSection } from "./layout.js";
import type { OutputGlobals } from "./output-globals.js";
import { outputSymbol } from "./placed-object.js";
import type { ObjectPlan } from "./plan.js";

/** `.llvm_addrsig` with the new symbol numbers. Of an object that had none, every symbol is listed, as lld would assume. */
export function mergeAddressSignificance(
  plans: readonly ObjectPlan[],
  layout: Layout,
  globals: OutputGlobals,
): MadeSection[] {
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
