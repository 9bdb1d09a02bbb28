// ld64 goes by name for absolute symbols and Objective-C classes, so a hidden one gets a name that nothing else has.
import { startsWith } from "../../formats/bytes.js";
import { hashName } from "../../name-table.js";
import { type Resolution, Scope } from "../../resolve/resolution.js";

/** ld64 merges two `__objc_classrefs` slots whose targets have equal names, local or not. */
export function isObjcClass(name: Uint8Array): boolean {
  return startsWith(name, "_OBJC_CLASS_$_");
}

export class PrivateNames {
  private suffix: Uint8Array | undefined;

  constructor(private readonly resolution: Resolution) {}

  of(id: number): Uint8Array {
    this.suffix ??= suffixForLibrary(this.resolution);
    return Buffer.concat([this.resolution.names.bytes(id), this.suffix]);
  }
}

/** Two libraries in one app cannot keep the same names, so those tell them apart. */
function suffixForLibrary({ names, columns }: Resolution): Uint8Array {
  let digest = 0;
  for (let id = 0; id < names.count; id++) {
    if (columns.scope[id] === Scope.Kept) digest ^= hashName(names.bytes(id), 0, names.length(id));
  }
  return Buffer.from(`.${digest >>> 0}`);
}
