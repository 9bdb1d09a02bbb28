// The record in `__objc_imageinfo`, which tells the Objective-C runtime how an image was compiled.
import { malformed, unsupported } from "../../messages/errors.js";
import { dataViewOf } from "../bytes.js";

export const IMAGE_INFO = { version: 0, flags: 4, SIZE: 8 } as const;

export const SIGNED_CLASS_RO = 0x10;
export const IS_SIMULATED = 0x20;
export const HAS_CATEGORY_CLASS_PROPERTIES = 0x40;
/** Garbage collection, and flags that only dyld sets. */
const UNSUPPORTED_FLAGS = 0x8f;
const SWIFT_ABI_SHIFT = 8;
const SWIFT_LANGUAGE_SHIFT = 16;

/** The record's word of flags, taken apart. Both versions are 0 in an object without Swift code. */
export interface ImageFlags {
  readonly flags: number;
  readonly swiftAbi: number;
  readonly swiftLanguage: number;
}

export function readImageFlags(contents: Uint8Array, place: string): ImageFlags {
  if (contents.length < IMAGE_INFO.SIZE) throw malformed(place, "__objc_imageinfo is cut short");
  const view = dataViewOf(contents);
  const version = view.getUint32(IMAGE_INFO.version, true);
  const word = view.getUint32(IMAGE_INFO.flags, true);
  if (version !== 0 || word & UNSUPPORTED_FLAGS) {
    throw unsupported(place, `__objc_imageinfo of version ${version} with flags 0x${word.toString(16)}`);
  }
  return {
    flags: word & 0xff,
    swiftAbi: (word >>> SWIFT_ABI_SHIFT) & 0xff,
    swiftLanguage: word >>> SWIFT_LANGUAGE_SHIFT,
  };
}

export function encodeImageInfo({ flags, swiftAbi, swiftLanguage }: ImageFlags): Uint8Array {
  const bytes = new Uint8Array(IMAGE_INFO.SIZE);
  const word = flags | (swiftAbi << SWIFT_ABI_SHIFT) | (swiftLanguage << SWIFT_LANGUAGE_SHIFT);
  dataViewOf(bytes).setInt32(IMAGE_INFO.flags, word, true);
  return bytes;
}
