// What GCC says of its LTO bytecode in plain sections beside it: the symbols, the options and its own version.
// The sections have the same names and contents in a COFF object.
import { malformed } from "../../messages/errors.js";
import { bufferOf } from "../bytes.js";
import type { ElfObject } from "./read.js";

/** An object that `ld -r` made of several has one such section for each of them. */
export const LTO_SYMBOLS_SECTION = ".gnu.lto_.symtab";
/** The one ordinary symbol of an object that holds bytecode and no machine code. */
export const SLIM_MARKER = "__gnu_lto_slim";

/** By the plug-in interface's LDPK_* number. */
const KINDS = ["defined", "weak", "undefined", "weak-undefined", "common"] as const;
/** After a symbol's two names come its kind, its visibility, a size of 8 bytes and a slot number of 4. */
const FIXED_FIELDS_SIZE = 14;

export interface LtoSymbol {
  readonly name: Uint8Array;
  /** A definition in a COMDAT group counts as weak. */
  readonly kind: (typeof KINDS)[number];
}

/** The symbols of one table, as GCC's plug-in would give them to a linker or an archiver. */
export function readLtoSymbols(contents: Uint8Array, place: string): LtoSymbol[] {
  const table = bufferOf(contents);
  const symbols: LtoSymbol[] = [];
  // No name is empty, so a zero here is the section's padding.
  for (let at = 0; at < table.length && table[at] !== 0;) {
    const nameEnd = table.indexOf(0, at);
    const groupEnd = nameEnd < 0 ? -1 : table.indexOf(0, nameEnd + 1);
    const next = groupEnd + 1 + FIXED_FIELDS_SIZE;
    if (groupEnd < 0 || next > table.length) throw malformed(place, "GCC's LTO symbol table is cut short");
    const kind = KINDS.at(table[groupEnd + 1]);
    if (kind === undefined) throw malformed(place, "GCC's LTO symbol table has a symbol of no known kind");
    const inGroup = groupEnd > nameEnd + 1;
    symbols.push({ name: table.subarray(at, nameEnd), kind: kind === "defined" && inGroup ? "weak" : kind });
    at = next;
  }
  return symbols;
}

export function isDefinition({ kind }: LtoSymbol): boolean {
  return kind !== "undefined" && kind !== "weak-undefined";
}

/** Undefined if the object has no table. */
export function elfLtoSymbols(object: ElfObject): LtoSymbol[] | undefined {
  const tables = sectionsNamed(object, LTO_SYMBOLS_SECTION);
  return tables.length === 0 ? undefined : tables.flatMap((table) => readLtoSymbols(table, object.place));
}

/** How some bytecode was built. It does not record its target's triple. */
export interface LtoBuild {
  /** The options that bear on code generation, with the defaults that the driver added. */
  readonly options: readonly string[];
  /** The compiler's package and version, as `--version` gives them: "(Debian 12.2.0-14) 12.2.0". */
  readonly release?: string;
  readonly majorVersion?: number;
  /** Compilers for Linux and the BSDs write `.note.GNU-stack`; those for bare metal do not. */
  readonly hasStackNote: boolean;
}

export function readLtoBuild(object: ElfObject): LtoBuild {
  const textOf = (name: string): string => Buffer.concat(sectionsNamed(object, name)).toString("latin1");
  // Each option is quoted for a shell. Those that hold a quote themselves are paths, which no caller wants.
  const words =
    textOf(".gnu.lto_.opts\0")
      .split("\0")[0]
      .match(/(?:'[^']*'|\\')+/g) ?? [];
  const release = /GCC: ([^\0]+)/.exec(textOf(".comment\0"))?.[1];
  // Under -fno-ident there is no comment, but since GCC 10 the bytecode's own version is the compiler's.
  const header = sectionsNamed(object, ".gnu.lto_.lto.").at(0);
  const bytecodeVersion = header?.at(object.target.littleEndian ? 0 : 1);
  return {
    options: words.map((word) => word.slice(1, -1)),
    release,
    majorVersion:
      majorVersionOf(release ?? "") ?? (bytecodeVersion && bytecodeVersion >= 10 ? bytecodeVersion : undefined),
    hasStackNote: sectionsNamed(object, ".note.GNU-stack\0").length > 0,
  };
}

/** The number that follows the package's name, which may hold numbers and parentheses of its own. */
export function majorVersionOf(release: string): number | undefined {
  const digits = /\) (\d+)[.\-\s]/.exec(`${release} `)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

function sectionsNamed(object: ElfObject, prefix: string): Uint8Array[] {
  const found: Uint8Array[] = [];
  for (let i = 1; i < object.sectionCount; i++) if (object.nameStartsWith(i, prefix)) found.push(object.contents(i));
  return found;
}
