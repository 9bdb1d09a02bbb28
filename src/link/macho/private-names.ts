// New names for the hidden symbols that being local does not protect. ld64 goes by name for absolute symbols and
// Objective-C classes, so each of those gets a suffix that is particular to this library.
import { bytesOf, startsWith } from "../../formats/bytes.js";
import { hashName, type NameTable } from "../../model/name-table.js";
import { type Resolution, Scope } from "../../model/resolution.js";

const OBJC_CLASS_PREFIX = bytesOf("_OBJC_CLASS_$_");

/** ld64 merges two `__objc_classrefs` slots whose targets have equal names, local or not. */
export function isObjcClass(names: NameTable, id: number): boolean {
  return names.startsWith(id, OBJC_CLASS_PREFIX);
}

const THIN_LTO_MARK = ".llvm.";
const DOT = 0x2e;

/**
 * ld64 cuts a local name at ThinLTO's ".llvm.", and dsymutil would then take `_f.llvm.1` for `_f.llvm.2` or for `_f`.
 * Returns the name with ".llvm_" instead, or undefined if it needs no change.
 */
export function escapeThinLtoSuffix(name: Uint8Array): Uint8Array | undefined {
  for (let at = name.indexOf(DOT); at >= 0; at = name.indexOf(DOT, at + 1)) {
    if (!startsWith(name, THIN_LTO_MARK, at)) continue;
    return Buffer.from(Buffer.from(name).toString("latin1").replaceAll(THIN_LTO_MARK, ".llvm_"), "latin1");
  }
  return undefined;
}

export class PrivateNames {
  private suffix: Uint8Array | undefined;

  constructor(private readonly resolution: Resolution) {}

  of(id: number): Uint8Array {
    this.suffix ??= suffixForLibrary(this.resolution);
    return Uint8Array.from(Buffer.concat([this.resolution.names.bytes(id), this.suffix]));
  }
}

/**
 * Derives the suffix from the kept names. Two libraries in one app cannot keep the same names, so their suffixes
 * differ.
 */
function suffixForLibrary({ names, columns }: Resolution): Uint8Array {
  let digest = 0;
  for (let id = 0; id < names.count; id++) {
    if (columns.scope[id] === Scope.Kept) digest ^= hashName(names.bytes(id), 0, names.length(id));
  }
  return Buffer.from(`.${digest >>> 0}`);
}
