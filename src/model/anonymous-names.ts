// The names that --strip-names gives to hidden and local symbols, in every format: "h" for hidden, a tag of four
// characters, "_", and a counter, as in `hk3f9_1a`. Tag and counter are in base 36.
//
// The tag is a digest of the library's names. So two SDKs in one app have different tags, and a crash report shows
// whose frame it is. No linker or demangler gives a meaning to a leading "h", and no tool strips it as it does Mach-O's
// underscore, so a crash report spells the name as the map does. The letter must sort before "l": of several local
// symbols at one address, ld64 names the atom after the first in the alphabet, and an "l" label never reaches the app.
import { bytesOf } from "../formats/bytes.js";
import { hashName } from "./name-table.js";
import { type Resolution, Scope } from "./resolution.js";

const RADIX = 36;
const DIGITS = bytesOf("0123456789abcdefghijklmnopqrstuvwxyz");
const TAG_LENGTH = 4;
const TAG_COUNT = RADIX ** TAG_LENGTH;
const PREFIX_LENGTH = "h".length + TAG_LENGTH + "_".length;
/** An odd number with well-mixed bits, 2^32 divided by the golden ratio. */
const MULTIPLIER = 0x9e3779b1;

/** Adds a number to a digest. The result depends on the order in which numbers are added. */
export function addToDigest(digest: number, value: number): number {
  const mixed = Math.imul(digest ^ value, MULTIPLIER);
  return mixed ^ (mixed >>> 15);
}

/**
 * What all of one library's new names begin with. No global name begins with it, so no new name equals one that stays.
 * `seed` is a digest of whatever else decides which symbol gets which number, such as the local names. With it, the
 * map of another build or slice matches nothing in a crash report, where it would otherwise give wrong names.
 */
export function anonymousPrefix({ names, columns }: Resolution, seed: number): Uint8Array {
  let digest = seed;
  for (let id = 0; id < names.count; id++) {
    const scope = columns.scope[id];
    if (scope !== Scope.Absent) digest = addToDigest(digest, hashName(names.bytes(id), 0, names.length(id)) + scope);
  }
  for (let tag = digest >>> 0; ; tag++) {
    const prefix = bytesOf(`h${(tag % TAG_COUNT).toString(RADIX).padStart(TAG_LENGTH, "0")}_`);
    if (!columns.scope.some((scope, id) => scope !== Scope.Absent && names.startsWith(id, prefix))) return prefix;
  }
}

/** The length of the name with this number, without a NUL. No lower number has a longer name. */
export function anonymousNameLength(number: number): number {
  return PREFIX_LENGTH + digitCount(number);
}

function digitCount(number: number): number {
  let count = 1;
  for (let limit = RADIX; limit <= number; limit *= RADIX) count++;
  return count;
}

/** Writes the prefix and then the number, without a NUL, and returns where they end. */
export function writeAnonymousName(prefix: Uint8Array, number: number, target: Uint8Array, at: number): number {
  const digits = at + prefix.length;
  const end = digits + digitCount(number);
  for (let i = 0; i < prefix.length; i++) target[at + i] = prefix[i];
  for (let i = end - 1, rest = number; i >= digits; i--, rest = Math.floor(rest / RADIX))
    target[i] = DIGITS[rest % RADIX];
  return end;
}

/** The same name as text, for the map. */
export function anonymousName(prefix: Uint8Array, number: number): string {
  return String.fromCharCode(...prefix) + number.toString(RADIX);
}

/** What a section is called in place of the symbol that it holds. `position` is that of its object. */
export function anonymousSection(position: number, section: number): string {
  return `${position.toString(RADIX)}_${section.toString(RADIX)}`;
}
