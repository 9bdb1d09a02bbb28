// The short form of an import library's member, which Microsoft's and LLVM's tools write: a header and two names.
import { malformed } from "../../messages/errors.js";
import { checkedView, dataViewOf } from "../bytes.js";
import { IMPORT_POINTER } from "./constants.js";

const HEADER = { SizeOfData: 12, Type: 18, size: 20 } as const;
const TYPE_BITS = 3;
const IMPORT_DATA = 1;

/** It stands for a pointer to the import and, unless that is data, for the name itself. */
export function shortImportNames(bytes: Uint8Array, place: string): Uint8Array[] {
  const header = dataViewOf(bytes);
  const data = checkedView(bytes, HEADER.size, header.getUint32(HEADER.SizeOfData, true), place, "the import");
  if (!data.includes(0)) throw malformed(place, "a name runs past the end of its table");
  const name = data.subarray(0, data.indexOf(0));
  const pointer = Buffer.concat([Buffer.from(IMPORT_POINTER), name]);
  return (header.getUint16(HEADER.Type, true) & TYPE_BITS) === IMPORT_DATA ? [pointer] : [pointer, name];
}
