// Finds the variables that a linker would join in silence, because one of their definitions is a common symbol: an
// `int count;` compiled with -fcommon, as was the default before GCC 10 and clang 11.
import { Binding } from "../../model/global-symbols.js";
import { isToolchainName } from "../toolchain-names.js";
import { type Conflict, holdersOf } from "./conflict.js";
import { bindingOf, type Lineup, onePerVendor } from "./lineup.js";

export function findCommons({ identity, shared }: Lineup): Conflict[] {
  return shared.flatMap(({ symbol, name, definitions }) => {
    if (!definitions.some((each) => bindingOf(each) === Binding.Common) || isToolchainName(name)) return [];
    const rivals = onePerVendor(definitions);
    const sizes = rivals.map(({ member, record }) => member.globals.commonSize(record));
    const sizesDiffer = !sizes.includes(0) && new Set(sizes).size > 1;
    return {
      kind: "common-symbol",
      confidence: "high",
      slice: identity,
      symbol,
      subject: name,
      holders: holdersOf(rivals),
      difference: sizesDiffer ? `${sizes.join(" and ")} bytes` : undefined,
      ties: [""],
    };
  });
}
