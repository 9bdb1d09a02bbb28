import { unsupported } from "../../messages/errors.js";
import { SHT_FINI_ARRAY, SHT_INIT_ARRAY } from "./constants.js";
import type { ElfObject } from "./read.js";

const LOWEST_PRIORITY = 65535;
const NAME = /^\.(init_array|fini_array|ctors|dtors)(?:\.(\d+))?$/;

export interface InitializerSection {
  readonly name: string;
  readonly type: number;
  /** It was `.ctors` or `.dtors`, whose entries run in the opposite direction. */
  readonly legacy: boolean;
}

/**
 * One spelling for each priority. GNU ld and gold break a tie between GCC's `.init_array.00101` and clang's
 * `.init_array.101` by name, not by position, and lld leaves `.ctors` where today's C libraries never run it.
 */
export function describeInitializers(object: ElfObject, section: number): InitializerSection {
  const name = object.name(section);
  const [, kind, digits] = NAME.exec(name) ?? [];
  const legacy = kind === "ctors" || kind === "dtors";
  if (kind === undefined || Number(digits ?? 0) > LOWEST_PRIORITY) {
    if (/^\.[cd]tors/.test(name)) throw unsupported(object.place, `section ${name}, whose suffix is no priority`);
    return { name, type: object.type(section), legacy: false };
  }
  const priority = legacy ? LOWEST_PRIORITY - Number(digits) : Number(digits);
  const suffix = digits === undefined ? "" : `.${String(priority).padStart(5, "0")}`;
  return kind === "init_array" || kind === "ctors"
    ? { name: `.init_array${suffix}`, type: SHT_INIT_ARRAY, legacy }
    : { name: `.fini_array${suffix}`, type: SHT_FINI_ARRAY, legacy };
}

/** The list's own markers, 0 and -1, have no relocation, and an array of initializers would call them. */
export function requireNoMarkers(object: ElfObject, section: number, relocations: number): void {
  const count = relocations === 0 ? 0 : object.size(relocations) / object.relocationFormat(relocations).entrySize;
  if (count * object.target.wordSize === object.size(section)) return;
  throw unsupported(object.place, `section ${object.name(section)}, which holds more than pointers to functions`);
}

/** Turns round the pointers of a `.ctors` or `.dtors` section, or its relocations. */
export function reverseRecords(bytes: Uint8Array, recordSize: number): void {
  bytes.reverse();
  for (let at = 0; at < bytes.length; at += recordSize) bytes.subarray(at, at + recordSize).reverse();
}
