import { CPU, LC, N_DESC, S_ATTR } from "../read/constants.js";
import { stringAt } from "../read/cursor.js";
import { commandsOfType } from "../read/object.js";
import { readStrings, startsAtom, type MachOSymbol } from "../read/symbols.js";
import type { Subject } from "../subject.js";
import { hex, type Report } from "../violation.js";

/** In the order of the table and of LC_DYSYMTAB's fields. */
const RANGES = ["local", "external", "undefined"] as const;

function rangeOf({ external, kind }: MachOSymbol): (typeof RANGES)[number] {
  if (kind === "undefined" || kind === "common") return "undefined";
  return external ? "external" : "local";
}

export function checkSymbolRanges(object: Subject, report: Report): void {
  const [dysymtab] = commandsOfType(object, LC.DYSYMTAB);
  if (commandsOfType(object, LC.SYMTAB).length === 0) report("symtab-missing", "there is no LC_SYMTAB");
  if (!dysymtab) return report("dysymtab-missing", "there is no LC_DYSYMTAB");

  let next = 0;
  RANGES.forEach((range, index) => {
    const start = dysymtab.bytes.readUInt32LE(8 + 8 * index);
    const count = dysymtab.bytes.readUInt32LE(12 + 8 * index);
    if (start !== next) report("symbol-ranges", `the ${range} range starts at ${start}, not ${next}`);
    next = start + count;
    object.symbols.slice(start, next).forEach((symbol, at, symbols) => {
      if (rangeOf(symbol) !== range) report("symbol-ranges", `${symbol.kind} ${symbol.name} is in the ${range} range`);
      if (range !== "local" && at > 0 && symbol.name < symbols[at - 1].name) {
        report("symbol-order", `${symbol.name} follows ${symbols[at - 1].name} in the ${range} range`);
      }
    });
  });
  if (next !== object.symbols.length) report("symbol-ranges", `the ranges cover ${next} of ${object.symbols.length}`);
}

export function checkSymbols(object: Subject, report: Report): void {
  const [symtab] = commandsOfType(object, LC.SYMTAB);
  object.symbols.forEach((symbol, index) => {
    const { name, kind, section, value } = symbol;
    if (!symbol.nameInRange) report("symbol-string", `the name of symbol ${index} is outside the string table`);
    if (kind === "alias" && stringAt(readStrings(object, symtab), value) === undefined) {
      report("symbol-string", `the target of the alias ${name} is outside the string table`);
    }
    if (kind === "unknown" || (rangeOf(symbol) === "undefined" && !symbol.external)) {
      report("symbol-type", `${name} is neither defined nor an external reference`);
    }
    if (kind !== "stab" && (kind === "section" ? !section : symbol.sectionNumber !== 0)) {
      report("symbol-section", `${kind} ${name} has section number ${symbol.sectionNumber}`);
    }
    if (section && (value < section.address || value > section.address + section.size)) {
      report("symbol-outside-section", `${name} at ${hex(value)} is outside ${section.name}`);
    }
    if (kind !== "stab" && !symbol.external && symbol.desc & (N_DESC.WEAK_DEF | N_DESC.WEAK_REF)) {
      report("weak-local", `the local ${name} has n_desc ${hex(symbol.desc)}`);
    }
  });
}

/** dsymutil finds addresses by name, and says nothing when two symbols share one. */
export function checkUniqueNames(object: Subject, report: Report): void {
  const seen = new Set<string>();
  for (const { name, kind } of object.symbols) {
    if (kind === "stab") continue;
    if (seen.has(name)) report("symbol-name-repeated", `more than one symbol is named ${name}`);
    seen.add(name);
  }
}

export function checkCodeAlignment(object: Subject, report: Report): void {
  if (object.cpuType === CPU.X86_64) return;
  for (const section of object.sections) {
    if (!(section.flags & S_ATTR.PURE_INSTRUCTIONS) || section.size === 0) continue;
    if (section.alignment < 4) report("code-alignment", `${section.name} is aligned to ${section.alignment}`);
    for (const { name, value } of object.labels.in(section).filter(startsAtom)) {
      if (value % 4 !== 0) report("code-alignment", `${name} is at ${hex(value)}`);
    }
  }
}
