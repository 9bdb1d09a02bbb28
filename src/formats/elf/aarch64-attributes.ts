// Reads AArch64's build attributes, which are laid out unlike ARM's: a run of named subsections, each a list of tags and
// values. The two that the ABI defines say what GNU properties can also say, so they are returned as those.
import { dataViewOf, writeWord } from "../bytes.js";
import { vendorSubsections } from "./attributes.js";
import type { Property } from "./properties.js";

const GNU_PROPERTY_AARCH64_FEATURE_1_AND = 0xc0000000;
export const GNU_PROPERTY_AARCH64_FEATURE_PAUTH = 0xc0000001;
/** Its tags are the numbers of the property's bits: BTI, PAC and GCS. */
const FEATURES = "aeabi_feature_and_bits";
const FEATURE_BITS = 32;
const PAUTH = "aeabi_pauthabi";
const PAUTH_TAG = { platform: 1, schema: 2 } as const;
/** A subsection's first byte, if no tool may pass over it. */
const REQUIRED = 0;

export interface AArch64Attributes {
  readonly properties: Property[];
  /** The names of the subsections that a tool must understand, and that arweld does not. */
  readonly unknownRequired: string[];
}

export function readAArch64Attributes(bytes: Uint8Array, littleEndian: boolean, place: string): AArch64Attributes {
  const found: AArch64Attributes = { properties: [], unknownRequired: [] };
  const addProperty = (type: number, width: number, words: readonly number[]): void => {
    const data = new Uint8Array(width * words.length);
    words.forEach((word, i) => writeWord(dataViewOf(data), i * width, width, word, littleEndian));
    found.properties.push({ type, data });
  };
  for (const { vendor, cursor } of vendorSubsections(bytes, littleEndian, place)) {
    const isRequired = cursor.byte() === REQUIRED;
    if (vendor !== FEATURES && vendor !== PAUTH) {
      if (isRequired) found.unknownRequired.push(vendor);
      continue;
    }
    // The next byte gives the type of the values, which in these two are numbers.
    cursor.skip(1);
    const values = new Map<number, number>();
    while (!cursor.atEnd) values.set(cursor.uleb128(), cursor.uleb128());
    if (vendor === FEATURES) {
      const bits = [...values].reduce((all, [tag, value]) => (value && tag < FEATURE_BITS ? all | (1 << tag) : all), 0);
      addProperty(GNU_PROPERTY_AARCH64_FEATURE_1_AND, 4, [bits]);
      continue;
    }
    const platform = values.get(PAUTH_TAG.platform) ?? 0;
    const schema = values.get(PAUTH_TAG.schema) ?? 0;
    // Two zeros here mean that nothing is said. The property's two zeros, "invalid", are spelled 0 and 1.
    if (platform === 0 && schema === 0) continue;
    addProperty(GNU_PROPERTY_AARCH64_FEATURE_PAUTH, 8, [platform, platform === 0 && schema === 1 ? 0 : schema]);
  }
  return found;
}
