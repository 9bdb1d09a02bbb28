// Writes the names of one object's local symbols: their own, or those that --strip-names has planned.
import { dataViewOf } from "../../../formats/bytes.js";
import type { StringWriter } from "../../../formats/elf/string-table.js";
import type { SymbolTable } from "../../../formats/elf/symbol-table.js";
import { anonymousNameLength, writeAnonymousName } from "../../../model/anonymous-names.js";
import { ANONYMOUS, type WritablePlan } from "../plan.js";

/** Returns what adds a symbol's name to `names` and gives its offset. The symbols must come in their order. */
export function symbolNamer(
  symbols: SymbolTable,
  { newNames, numbering }: WritablePlan,
  names: StringWriter,
): (symbol: number) => number {
  if (newNames === undefined || numbering === undefined) {
    return (symbol) => names.add(symbols.strings.view, symbols.nameOffset(symbol));
  }
  const strings = dataViewOf(newNames.strings);
  // Names only get longer, so a NUL always follows the one in here.
  const buffer = new Uint8Array(anonymousNameLength(numbering.first + newNames.anonymousCount) + 1);
  const view = dataViewOf(buffer);
  let next = numbering.first;
  return (symbol) => {
    if (newNames.symbols[symbol] !== ANONYMOUS) return names.add(strings, newNames.symbols[symbol]);
    writeAnonymousName(numbering.prefix, next++, buffer, 0);
    return names.add(view, 0);
  };
}
