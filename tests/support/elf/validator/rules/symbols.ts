import type { Report } from "../../../macho-validator/violation.js";
import { EM, SHN, SHT, STB_LOCAL, STT } from "../read/constants.js";
import { describeSection, type ElfObject } from "../read/object.js";
import type { ElfSymbol } from "../read/symbols.js";

export function checkSymbols(object: ElfObject, report: Report, symbols: ElfSymbol[]): void {
  const [table] = object.ofType(SHT.SYMTAB);
  if (!table) return;
  if (object.contents(table).subarray(0, object.layout.symbol.bytes).some(Boolean)) {
    report("null-symbol", "symbol 0 is not all zeros");
  }
  const locals = symbols.filter(({ binding }) => binding === STB_LOCAL).length;
  if (table.info !== locals) report("locals-first", `sh_info is ${table.info}, and there are ${locals} locals`);
  const [extension] = object.ofType(SHT.SYMTAB_SHNDX);
  if (extension && extension.size !== symbols.length * 4) {
    report("extended-index", `SHT_SYMTAB_SHNDX has ${extension.size / 4} entries for ${symbols.length} symbols`);
  }

  const globals = new Set<string>();
  symbols.forEach((symbol, index) => {
    if (index === 0) return;
    const fault: Report = (rule, message) => report(rule, `symbol ${index} (${symbol.name}) ${message}`);
    checkPlace(object, symbol, fault);
    if (symbol.binding === STB_LOCAL) {
      if (index >= locals) fault("locals-first", "is a local among the globals");
      if (symbol.shndx === SHN.UNDEF) fault("local-undefined", "is local and undefined");
      if (symbol.shndx === SHN.COMMON) fault("local-undefined", "is local and common");
      return;
    }
    if (symbol.type === STT.SECTION || symbol.type === STT.FILE) fault("global-symbol", "is a section or a file");
    if (globals.has(symbol.name)) fault("global-symbol", "repeats a name");
    globals.add(symbol.name);
  });
}

function checkPlace(object: ElfObject, symbol: ElfSymbol, fault: Report): void {
  const { shndx, extendedIndex } = symbol;
  if (shndx === SHN.XINDEX ? extendedIndex === 0 : extendedIndex !== 0) {
    fault("extended-index", `has st_shndx ${shndx} and the extended index ${extendedIndex}`);
  }
  if (shndx > SHN.HIPROC && ![SHN.ABS, SHN.COMMON, SHN.XINDEX].includes(shndx)) {
    fault("extended-index", `has the reserved st_shndx ${shndx}`);
  }
  if (symbol.section === 0) return;
  const section = object.sections[symbol.section];
  if (!section) return fault("symbol-place", `is in section ${symbol.section}, which does not exist`);
  const thumbBit = object.machine === EM.ARM && symbol.type === STT.FUNC ? symbol.value % 2 : 0;
  if (symbol.value - thumbBit > object.fullSize(section)) {
    fault("symbol-place", `is past the end of ${describeSection(section)}`);
  }
}
