// Finds the settings on which Microsoft's linker insists that all objects agree. Its headers and `#pragma detect_mismatch`
// state them as `/FAILIFMISMATCH:RuntimeLibrary=MD_DynamicRelease`.
import { append } from "../../collections/lists-by-key.js";
import { readDirectives, splitAt } from "../../formats/coff/directives.js";
import { CoffObject } from "../../formats/coff/read.js";
import { importPartIn } from "../../model/member-kind.js";
import type { Conflict, Holder } from "./conflict.js";
import { type Lineup, onePerVendor } from "./lineup.js";

export function findMismatchedSettings({ identity, catalog, vendorOf }: Lineup): Conflict[] {
  if (identity.format !== "coff") return [];
  const settings = new Map<string, (Holder & { value: string })[]>();
  catalog.candidates.forEach(({ member: { summary, bytes, place } }, rank) => {
    if (summary.kind !== "object" || importPartIn(summary) !== undefined) return;
    for (const { option, argument } of readDirectives(new CoffObject(bytes, place))) {
      const [key, value] = splitAt(argument, "=");
      if (option === "failifmismatch") append(settings, key, { vendor: vendorOf[rank], place, value: value.slice(1) });
    }
  });
  return [...settings].flatMap(([key, statements]) => {
    const holders = onePerVendor(statements);
    const values = holders.map(({ value }) => value);
    if (new Set(values).size < 2) return [];
    const difference = values.join(" and ");
    return {
      kind: "build-setting",
      confidence: "high",
      slice: identity,
      symbol: key,
      subject: key,
      holders,
      difference,
      ties: [""],
    };
  });
}
