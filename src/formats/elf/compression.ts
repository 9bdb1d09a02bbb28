// Reads compressed sections, which compilers write for debug info under `-gz`.
import { inflateSync } from "node:zlib";
import { decompress as decompressZstd } from "fzstd";
import { malformed, unsupported } from "../../messages/errors.js";
import { dataViewOf, readUint64, readWord, startsWith } from "../bytes.js";
import { SHF_ALLOC, SHF_COMPRESSED } from "./constants.js";
import { layoutsFor } from "./layouts.js";
import type { ElfObject } from "./read.js";

/** All that this file asks of an object. A linked image's sections are compressed in the same way. */
export type SectionHolder = Pick<
  ElfObject,
  "target" | "place" | "sectionFlags" | "name" | "nameStartsWith" | "contents"
>;

const ELFCOMPRESS_ZLIB = 1;
const ELFCOMPRESS_ZSTD = 2;
/** The older form: a `.zdebug_*` name, then "ZLIB" and a big-endian size. */
const GNU_HEADER_SIZE = 12;
const GNU_MAGIC = "ZLIB";
/** Beyond what either method can reach, so a damaged size is caught before memory is set aside for it. */
const MAX_RATIO = 2 ** 16;
const MAX_PLAIN_SIZE = 2 ** 31;

export interface Compressed {
  readonly method: number;
  readonly data: Uint8Array;
  /** Of the plain contents. */
  readonly size: number;
  readonly alignment: number;
}

/** Undefined if the section is not compressed. */
export function readCompressed(object: SectionHolder, section: number): Compressed | undefined {
  const flags = object.sectionFlags(section);
  if (flags & SHF_ALLOC || !(flags & SHF_COMPRESSED || object.nameStartsWith(section, ".zdebug"))) return undefined;
  const { wordSize, littleEndian } = object.target;
  const { chdr } = layoutsFor(wordSize);
  const bytes = object.contents(section);
  const view = dataViewOf(bytes);
  let compressed: Compressed | undefined;
  if (flags & SHF_COMPRESSED && bytes.length >= chdr.size) {
    compressed = {
      method: view.getUint32(chdr.ch_type, littleEndian),
      data: bytes.subarray(chdr.size),
      size: readWord(view, chdr.ch_size, wordSize, littleEndian),
      alignment: readWord(view, chdr.ch_addralign, wordSize, littleEndian) || 1,
    };
  } else if (bytes.length >= GNU_HEADER_SIZE && startsWith(bytes, GNU_MAGIC)) {
    compressed = {
      method: ELFCOMPRESS_ZLIB,
      data: bytes.subarray(GNU_HEADER_SIZE),
      size: readUint64(view, GNU_MAGIC.length, false),
      alignment: 1,
    };
  }
  if (compressed === undefined || compressed.size > compressed.data.length * MAX_RATIO) {
    throw malformed(object.place, `section ${object.name(section)} has an impossible compression header`);
  }
  if (compressed.size > MAX_PLAIN_SIZE) {
    throw unsupported(object.place, `section ${object.name(section)}, which is over 2 GiB once decompressed`);
  }
  if (compressed.method !== ELFCOMPRESS_ZLIB && compressed.method !== ELFCOMPRESS_ZSTD) {
    throw unsupported(object.place, `section ${object.name(section)}, which has compression type ${compressed.method}`);
  }
  return compressed;
}

/** A section's contents, decompressed if need be. */
export function plainContents(object: SectionHolder, section: number): Uint8Array {
  const compressed = readCompressed(object, section);
  if (compressed === undefined) return object.contents(section);
  const { method, data, size } = compressed;
  let detail = "it has the wrong size";
  try {
    const plain = method === ELFCOMPRESS_ZSTD ? decompressZstd(data) : inflateSync(data, { maxOutputLength: size + 1 });
    if (plain.length === size) return plain;
  } catch (error) {
    detail = error instanceof Error ? error.message : detail;
  }
  throw malformed(object.place, `section ${object.name(section)} cannot be decompressed: ${detail}`);
}
