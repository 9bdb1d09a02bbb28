// Makes the records of a COFF object: one for each external symbol, and one for each name that it only implies, in a
// directive or by importing it through a pointer.
import { Comdats, NO_LEADER } from "../formats/coff/comdats.js";
import * as C from "../formats/coff/constants.js";
import { type Directive, exportedSymbol, splitAt, symbolOfGnuName } from "../formats/coff/directives.js";
import type { CoffObject } from "../formats/coff/read.js";
import { holdsBitcode } from "../formats/coff/special-sections.js";
import type { CoffSymbols } from "../formats/coff/symbols.js";
import { Binding, type GlobalSymbolsBuilder, NO_TABLE_INDEX, SymbolFlag } from "../model/global-symbols.js";

const NO_RECORD = -1;

/** Returns the strings that the records' names lie in. `initializers` are the sections that list some. */
export function addCoffGlobals(
  object: CoffObject,
  directives: readonly Directive[],
  initializers: readonly number[],
  globals: GlobalSymbolsBuilder,
): Uint8Array {
  return new CoffGlobals(object, globals).collect(directives, initializers);
}

class CoffGlobals {
  private readonly symbols: CoffSymbols;
  private readonly comdats: Comdats;
  private readonly firstRecord: number;
  /** By symbol: its record in `globals`. */
  private readonly records: Int32Array;
  /** Names that the string table lacks, such as the short ones. They are appended to a copy of it. */
  private extraNames = "";

  constructor(
    private readonly object: CoffObject,
    private readonly globals: GlobalSymbolsBuilder,
  ) {
    this.symbols = object.symbols;
    this.comdats = new Comdats(object);
    this.firstRecord = globals.count;
    this.records = new Int32Array(this.symbols.count).fill(NO_RECORD);
  }

  collect(directives: readonly Directive[], initializers: readonly number[]): Uint8Array {
    const { symbols, globals } = this;
    for (let i = 0; i < symbols.count; i = symbols.next(i)) {
      if (symbols.isWeakExternal(i)) this.addWeakExternal(i);
      else if (symbols.isExternal(i) && !symbols.isWeakDefault(i) && !symbols.describesObject(i)) this.addExternal(i);
    }
    this.addGroups();
    for (const section of initializers) {
      const key = this.keyOf(section);
      if (key !== NO_RECORD) globals.addFlags(key, SymbolFlag.GroupInitializes);
    }
    if (directives.length > 0) this.addDirectives(directives);

    const table = symbols.strings.bytes;
    if (this.extraNames === "") return table;
    const strings = new Uint8Array(table.length + this.extraNames.length);
    strings.set(table);
    strings.set(Buffer.from(this.extraNames, "latin1"), table.length);
    return strings;
  }

  private addExternal(i: number): void {
    const { symbols } = this;
    const { sections } = this.object;
    const section = symbols.section(i);
    if (symbols.isUndefined(i)) {
      this.addSymbol(i, Binding.Undefined, SymbolFlag.StrongReference);
      // A linker makes the pointer itself for a name that turns out to be no import.
      if (symbols.nameStartsWith(i, C.IMPORT_POINTER)) {
        this.addNamed(symbols.name(i).slice(C.IMPORT_POINTER.length), Binding.Undefined, SymbolFlag.Implied);
      }
    } else if (section === C.IMAGE_SYM_UNDEFINED) {
      this.addSymbol(i, Binding.Common, 0, symbols.value(i));
    } else if (!sections.has(section)) {
      this.addSymbol(i, Binding.Strong, SymbolFlag.Absolute);
    } else if (!holdsBitcode(sections, section)) {
      // MinGW's pointer to what may lie in a DLL is the compiler's own, and nobody's API.
      const visibility = symbols.nameStartsWith(i, ".refptr.") ? SymbolFlag.HiddenVisibility : 0;
      this.addSymbol(
        i,
        this.comdats.isFolded(section) ? Binding.Weak : Binding.Strong,
        this.flagsIn(section) | visibility,
      );
    }
  }

  /** A weak reference is a weak external whose default is the address 0. Any other default makes it a definition. */
  private addWeakExternal(i: number): void {
    const { symbols } = this;
    const standIn = symbols.weakDefault(i);
    const section = symbols.section(standIn);
    if (section === C.IMAGE_SYM_ABSOLUTE && symbols.value(standIn) === 0) {
      this.addSymbol(i, Binding.Undefined, SymbolFlag.WeakReference);
    } else {
      this.addSymbol(i, Binding.Weak, this.flagsIn(section) | (symbols.isAlias(i) ? 0 : SymbolFlag.Fallback));
    }
  }

  private flagsIn(section: number): number {
    const { sections } = this.object;
    return sections.has(section) && sections.holdsCode(section) ? SymbolFlag.Code : 0;
  }

  private addGroups(): void {
    const { symbols, globals, records } = this;
    for (let i = 0; i < symbols.count; i = symbols.next(i)) {
      const key = records[i] === NO_RECORD ? NO_RECORD : this.keyOf(symbols.section(i));
      if (key === NO_RECORD) continue;
      globals.addFlags(key, SymbolFlag.GroupKey);
      globals.setGroup(records[i], key - this.firstRecord);
    }
  }

  /** The record by which copies of the section are matched. */
  private keyOf(section: number): number {
    const { comdats } = this;
    const leader = this.object.sections.has(section) && comdats.isFolded(section) ? comdats.leader(section) : NO_LEADER;
    return leader === NO_LEADER ? NO_RECORD : this.records[leader];
  }

  private addDirectives(directives: readonly Directive[]): void {
    const { symbols, globals, object } = this;
    const own = new Map<string, number>();
    for (let i = 0; i < symbols.count; i = symbols.next(i))
      if (this.records[i] !== NO_RECORD) own.set(symbols.name(i), i);
    const refer = (name: string | undefined, flags: number): void => {
      if (name !== undefined && name !== "" && !own.has(name)) this.addNamed(name, Binding.Undefined, flags);
    };
    for (const directive of directives) {
      const { option, argument } = directive;
      if (option === "include") {
        refer(argument, SymbolFlag.StrongReference);
      } else if (option === "export") {
        refer(exportedSymbol(directive, object), SymbolFlag.StrongReference);
      } else if (option === "includeoptional" || option === "entry") {
        refer(argument, SymbolFlag.Implied);
      } else if (option === "alternatename") {
        // `name=standIn` is how Microsoft's C spells a weak definition.
        const [name, standIn] = splitAt(argument, "=");
        const definer = own.get(name);
        if (definer === undefined || symbols.isUndefined(definer))
          this.addNamed(name, Binding.Weak, SymbolFlag.Fallback);
        refer(standIn.slice(1), SymbolFlag.Implied);
      } else if (option === "exclude-symbols") {
        // This is what clang makes of hidden visibility for MinGW.
        for (const name of argument.split(",")) {
          const symbol = own.get(symbolOfGnuName(name, object));
          if (symbol !== undefined) globals.addFlags(this.records[symbol], SymbolFlag.HiddenVisibility);
        }
      }
    }
  }

  private addSymbol(i: number, binding: Binding, flags: number, commonSize = 0): void {
    const { symbols, globals } = this;
    const offset = symbols.nameOffset(i);
    this.records[i] = globals.count;
    if (offset === undefined) return this.addNamed(symbols.name(i), binding, flags, i, commonSize);
    // This refuses a name that has no end, which `add` would scan for ever.
    symbols.strings.lengthAt(offset);
    globals.add(symbols.strings.bytes, offset, binding, flags, i, commonSize);
  }

  private addNamed(name: string, binding: Binding, flags: number, tableIndex = NO_TABLE_INDEX, commonSize = 0): void {
    const { globals } = this;
    const text = `${name.split("\0", 1)[0]}\0`;
    globals.add(Buffer.from(text, "latin1"), 0, binding, flags, tableIndex, commonSize);
    globals.moveName(globals.count - 1, this.symbols.strings.bytes.length + this.extraNames.length);
    this.extraNames += text;
  }
}
