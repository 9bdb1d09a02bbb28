// What the name of a section of initializers or terminators says: which list it belongs to, and with what priority.
import { unsupported } from "../../messages/errors.js";
import { SHT_FINI_ARRAY, SHT_INIT_ARRAY } from "./constants.js";
import type { ElfObject } from "./read.js";

const LOWEST_PRIORITY = 65535;
const NAME = /^\.(init_array|fini_array|ctors|dtors)(?:\.(\d+))?$/;

export interface InitializerList {
  /** `.ctors` counts as `SHT_INIT_ARRAY`, and `.dtors` as `SHT_FINI_ARRAY`. */
  readonly type: typeof SHT_INIT_ARRAY | typeof SHT_FINI_ARRAY;
  /** As the source gave it. The suffix of `.ctors` and `.dtors` is 65535 minus this. */
  readonly priority?: number;
  /** It is `.ctors` or `.dtors`, whose entries run in the opposite direction. */
  readonly legacy: boolean;
}

/** Undefined if the name is none of the four that compilers use, or its suffix is no priority. */
export function parseInitializerName(object: ElfObject, section: number): InitializerList | undefined {
  const name = object.name(section);
  const [, kind, digits] = NAME.exec(name) ?? [];
  if (kind === undefined || Number(digits ?? 0) > LOWEST_PRIORITY) {
    if (/^\.[cd]tors/.test(name)) throw unsupported(object.place, `section ${name}, whose suffix is no priority`);
    return undefined;
  }
  const type = kind === "init_array" || kind === "ctors" ? SHT_INIT_ARRAY : SHT_FINI_ARRAY;
  const legacy = kind === "ctors" || kind === "dtors";
  if (digits === undefined) return { type, legacy };
  return { type, legacy, priority: legacy ? LOWEST_PRIORITY - Number(digits) : Number(digits) };
}
