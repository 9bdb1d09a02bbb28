// What a linked ELF file exports and imports, with GNU's symbol versions.
import { malformed } from "../../messages/errors.js";
import { dataViewOf } from "../bytes.js";
import * as C from "./constants.js";
import { DT, type ElfImage } from "./image.js";

const VERDEF = { vd_ndx: 4, vd_aux: 12, vd_next: 16, size: 20 } as const;
const VERNEED = { vn_file: 4, vn_aux: 8, vn_next: 12, size: 16 } as const;
const VERNAUX = { vna_other: 6, vna_name: 8, vna_next: 12, size: 16 } as const;
const VERSYM_SIZE = 2;
const VERSYM_HIDDEN = 0x8000;
/** The indexes up to this one mean that a symbol has no version. */
const VER_NDX_GLOBAL = 1;

export interface DynamicExport {
  readonly name: string;
  readonly weak: boolean;
  readonly threadLocal: boolean;
  /** Of a variable. A program that copies it at start-up depends on that. */
  readonly size?: number;
  readonly version?: string;
  /** An old version, as in `name@V1`: programs that were linked to it keep it, but no new link finds it. */
  readonly superseded: boolean;
}

export interface DynamicImport {
  readonly name: string;
  readonly weak: boolean;
  readonly version?: string;
  /** Only a version says which library is meant. */
  readonly library?: string;
}

interface Version {
  readonly name: string;
  readonly library?: string;
}

export function readDynamicSymbols(image: ElfImage): { exports: DynamicExport[]; imports: DynamicImport[] } {
  const symbols = image.dynamicSymbols();
  const versym = image.value(DT.VERSYM);
  const indexes = versym === undefined ? undefined : record(image, versym, symbols.count * VERSYM_SIZE);
  const versions = new Map([...definedVersions(image), ...neededVersions(image)]);
  const exports: DynamicExport[] = [];
  const imports: DynamicImport[] = [];
  for (let i = 1; i < symbols.count; i++) {
    const visibility = symbols.visibility(i);
    if (symbols.binding(i) === C.STB_LOCAL || visibility === C.STV_HIDDEN || visibility === C.STV_INTERNAL) continue;
    const index = indexes?.getUint16(i * VERSYM_SIZE, image.target.littleEndian) ?? 0;
    const version = (index & ~VERSYM_HIDDEN) > VER_NDX_GLOBAL ? versions.get(index & ~VERSYM_HIDDEN) : undefined;
    const [name, type, weak] = [symbols.name(i), symbols.type(i), symbols.binding(i) === C.STB_WEAK];
    // A program defines its copy of a library's variable, under that library's version.
    if (symbols.isUndefined(i) || version?.library !== undefined) {
      imports.push({ name, weak, version: version?.name, library: version?.library });
    } else if (!(symbols.isAbsolute(i) && name === version?.name)) {
      // The symbol that GNU ld makes of each version's name is left out.
      const size = type === C.STT_OBJECT || type === C.STT_TLS ? symbols.size(i) : undefined;
      const superseded = version !== undefined && (index & VERSYM_HIDDEN) !== 0;
      exports.push({ name, weak, threadLocal: type === C.STT_TLS, size, version: version?.name, superseded });
    }
  }
  return { exports, imports };
}

function* definedVersions(image: ElfImage): Generator<[number, Version]> {
  for (const [address, entry] of chain(image, image.value(DT.VERDEF), VERDEF.size, VERDEF.vd_next)) {
    const firstName = record(image, address + image.uint32(entry, VERDEF.vd_aux), 4);
    yield [entry.getUint16(VERDEF.vd_ndx, image.target.littleEndian), { name: textAt(image, firstName, 0) }];
  }
}

function* neededVersions(image: ElfImage): Generator<[number, Version]> {
  let count = 0;
  for (const [address, need] of chain(image, image.value(DT.VERNEED), VERNEED.size, VERNEED.vn_next)) {
    const library = textAt(image, need, VERNEED.vn_file);
    for (const [, entry] of chain(
      image,
      address + image.uint32(need, VERNEED.vn_aux),
      VERNAUX.size,
      VERNAUX.vna_next,
    )) {
      if (++count >= VERSYM_HIDDEN) throw malformed(image.place, "it needs more symbol versions than can be numbered");
      const index = entry.getUint16(VERNAUX.vna_other, image.target.littleEndian) & ~VERSYM_HIDDEN;
      yield [index, { name: textAt(image, entry, VERNAUX.vna_name), library }];
    }
  }
}

/** Records that each give the distance forward to the next, or 0 at the end. */
function* chain(image: ElfImage, first: number | undefined, size: number, next: number): Generator<[number, DataView]> {
  for (let address = first; address !== undefined;) {
    const entry = record(image, address, size);
    yield [address, entry];
    const distance = image.uint32(entry, next);
    address = distance === 0 ? undefined : address + distance;
  }
}

function record(image: ElfImage, address: number, size: number): DataView {
  return dataViewOf(image.mapped(address, size, "a table of symbol versions"));
}

function textAt(image: ElfImage, entry: DataView, field: number): string {
  return image.strings.text(image.strings.checked(image.uint32(entry, field)));
}
