// Brings all lists of initializers and terminators into one form, so that every linker runs them in the same order.
//
// GNU ld and gold break a tie between GCC's `.init_array.00101` and clang's `.init_array.101` by name, not by position,
// so each priority gets one spelling. lld leaves `.ctors` and `.dtors` where today's C libraries never run them, so
// they become `.init_array` and `.fini_array`.
import { dataViewOf } from "../../formats/bytes.js";
import { SHT_INIT_ARRAY } from "../../formats/elf/constants.js";
import { parseInitializerName } from "../../formats/elf/initializers.js";
import type { ElfObject } from "../../formats/elf/read.js";
import type { RelocationFormat } from "../../formats/elf/relocations.js";
import { unsupported } from "../../messages/errors.js";

const PRIORITY_DIGITS = 5;

/** The name and type that a section of initializers has in the output. */
export interface InitializerSection {
  readonly name: string;
  readonly type: number;
  /** It was `.ctors` or `.dtors`, so its entries must be reversed. */
  readonly legacy: boolean;
}

export function describeInitializers(object: ElfObject, section: number): InitializerSection {
  const list = parseInitializerName(object, section);
  if (list === undefined) return { name: object.name(section), type: object.type(section), legacy: false };
  const { type, priority, legacy } = list;
  const suffix = priority === undefined ? "" : `.${String(priority).padStart(PRIORITY_DIGITS, "0")}`;
  return { name: (type === SHT_INIT_ARRAY ? ".init_array" : ".fini_array") + suffix, type, legacy };
}

/**
 * Start-up files mark the ends of `.ctors` with -1 and 0, which an array of initializers would call as functions.
 * Such a sentinel shows as a word that has no relocation.
 */
export function requireNoSentinels(object: ElfObject, section: number, relocations: number): void {
  const count = relocations === 0 ? 0 : object.size(relocations) / object.relocationFormat(relocations).entrySize;
  if (count * object.target.wordSize === object.size(section)) return;
  throw unsupported(object.place, `section ${object.name(section)}, which holds more than pointers to functions`);
}

/**
 * Reverses a list's pointers and their relocations in place. `.ctors` runs from its end and `.init_array` from its
 * start; for `.dtors` and `.fini_array` it is the other way round.
 */
export function reverseInitializers(
  pointers: Uint8Array,
  relocations: Uint8Array,
  format: RelocationFormat,
  wordSize: number,
): void {
  reverseRecords(pointers, wordSize);
  reverseRecords(relocations, format.entrySize);
  const view = dataViewOf(relocations);
  for (let at = 0; at < relocations.length; at += format.entrySize) {
    format.setOffset(view, at, pointers.length - wordSize - format.offset(view, at));
  }
}

function reverseRecords(bytes: Uint8Array, recordSize: number): void {
  bytes.reverse();
  for (let at = 0; at < bytes.length; at += recordSize) bytes.subarray(at, at + recordSize).reverse();
}
