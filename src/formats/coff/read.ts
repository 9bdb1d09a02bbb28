// Tells apart what a Windows library holds, and opens its objects, by Microsoft's PE format specification.
import { checkedView, dataViewOf, NO_BYTES, startsWith } from "../bytes.js";
import { BIG, IMAGE_SYM_CLASS_STATIC, type Layout, PLAIN, STRING_TABLE_HEADER_SIZE } from "./constants.js";
import { undecorated } from "./decorations.js";
import { COFF_MACHINES, EXTENDED_MAGIC } from "./machine.js";
import { CoffSections } from "./sections.js";
import { CoffStrings } from "./string-table.js";
import { CoffSymbols } from "./symbols.js";

const EXTENDED = { version: 4, machine: 6, classId: 12 } as const;
const BIG_OBJECT_CLASS_ID = "\xc7\xa1\xba\xd1\xee\xba\xa9\x4b\xaf\x20\xfa\xf6\x6a\xa4\xdc\xb8";

export interface CoffHeader {
  /** An anonymous object is in a compiler's own form, as with MSVC's /GL. */
  readonly form: "object" | "short-import" | "anonymous";
  readonly architecture: string | undefined;
}

export function readCoffHeader(bytes: Uint8Array, place: string): CoffHeader {
  const header = dataViewOf(checkedView(bytes, 0, PLAIN.headerSize, place, "the COFF header"));
  const extended = startsWith(bytes, EXTENDED_MAGIC);
  const architecture = COFF_MACHINES.get(header.getUint16(extended ? EXTENDED.machine : 0, true));
  if (!extended) return { form: "object", architecture };
  if (header.getUint16(EXTENDED.version, true) === 0) return { form: "short-import", architecture };
  return { form: startsWith(bytes, BIG_OBJECT_CLASS_ID, EXTENDED.classId) ? "object" : "anonymous", architecture };
}

/** A member whose form is "object", plain or big. */
export class CoffObject {
  readonly architecture: string | undefined;
  readonly layout: Layout;
  readonly sections: CoffSections;
  readonly symbols: CoffSymbols;
  private externals: Map<string | undefined, string> | undefined;

  constructor(
    readonly bytes: Uint8Array,
    readonly place: string,
  ) {
    this.architecture = readCoffHeader(bytes, place).architecture;
    const layout = (this.layout = startsWith(bytes, EXTENDED_MAGIC) ? BIG : PLAIN);
    const header = dataViewOf(checkedView(bytes, 0, layout.headerSize, place, "the COFF header"));
    const start = header.getUint32(layout.symbolTable, true);
    const size = start === 0 ? 0 : layout.symbolSize * header.getUint32(layout.symbolCount, true);
    const table = checkedView(bytes, start, size, place, "the symbol table");
    const strings = new CoffStrings(start === 0 ? NO_BYTES : this.stringTableAt(start + size), bytes.length, place);
    const count =
      layout === BIG ? header.getUint32(BIG.sectionCount, true) : header.getUint16(PLAIN.sectionCount, true);
    this.sections = new CoffSections(bytes, layout.headerSize, count, strings, place);
    this.symbols = new CoffSymbols(table, layout, strings, place);
  }

  /** Of Windows' processors, only 32-bit x86 puts an underscore before a C name. */
  get hasUnderscore(): boolean {
    return this.architecture === "i386";
  }

  /** Whether it stands for its section and has that section's name. */
  isSectionSymbol(i: number): boolean {
    const { symbols, sections } = this;
    const section = symbols.section(i);
    if (symbols.storageClass(i) !== IMAGE_SYM_CLASS_STATIC || symbols.value(i) !== 0 || !sections.has(section))
      return false;
    return symbols.definesSection(i) || (symbols.type(i) === 0 && symbols.name(i) === sections.name(section));
  }

  /** The external of exactly this name, or else the C function whose name this is without its decoration. */
  findExternal(name: string): string | undefined {
    const { symbols } = this;
    if (this.externals === undefined) {
      const names: string[] = [];
      for (let i = 0; i < symbols.count; i = symbols.next(i)) if (symbols.isExternal(i)) names.push(symbols.name(i));
      this.externals = new Map([
        ...names.map((it) => [undecorated(it), it] as const),
        ...names.map((it) => [it, it] as const),
      ]);
    }
    return this.externals.get(name);
  }

  private stringTableAt(offset: number): Uint8Array {
    const view = (size: number): Uint8Array => checkedView(this.bytes, offset, size, this.place, "the string table");
    return view(dataViewOf(view(STRING_TABLE_HEADER_SIZE)).getUint32(0, true));
  }
}
