import { otherCases } from "./case-folding.js";
import { type CharacterSet, complement } from "./character-sets.js";
import type { Scanner } from "./scanner.js";
import { propertyEscape } from "./unicode-properties.js";

export type Escape = { readonly codePoint: number } | { readonly set: CharacterSet } | { readonly assertion: string };

const CONTROLS: Partial<Record<string, number>> = { a: 0x07, t: 0x09, n: 0x0a, v: 0x0b, f: 0x0c, r: 0x0d };
const HEX_DIGITS: Partial<Record<string, number>> = { x: 2, u: 4, U: 8 };
/** Rust's are Unicode-aware, unlike JavaScript's. */
const PERL_CLASSES = {
  d: { ascii: "0-9", unicode: "\\p{Nd}" },
  s: { ascii: "\\t-\\r ", unicode: "\\p{White_Space}" },
  w: { ascii: "\\w", unicode: "\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}\\p{Join_Control}" },
} as const;
/** V8 also tries the middle of a surrogate pair, where every negative look-around holds. */
const BETWEEN_CHARACTERS = "(?<=^|[^])";

/** Reads what follows a backslash. */
export function readEscape(scanner: Scanner): Escape {
  const letter = scanner.next();
  const control = CONTROLS[letter];
  if (control !== undefined) return { codePoint: control };
  const digits = HEX_DIGITS[letter];
  if (digits !== undefined) return { codePoint: readHex(scanner, letter, digits) };
  if (/[dsw]/i.test(letter)) return { set: perlClass(scanner, letter) };
  if (/p/i.test(letter)) return { set: readProperty(scanner, letter === "P") };
  if (/[AzbB<>]/.test(letter)) return { assertion: readAssertion(scanner, letter) };
  if (/(?![A-Za-z0-9])\p{ASCII}/u.test(letter)) return { codePoint: letter.charCodeAt(0) };
  if (letter === "") throw scanner.error("it ends in a backslash", "Write \\\\ for the character itself.");
  if (/[0-9k]/.test(letter)) {
    throw scanner.error(`back-references such as \\${letter} are not supported`, "Write the repeated text out.");
  }
  const remedy =
    letter === "Z" ? "Write \\z or $ for the end of the name." : "Remove the backslash, or write \\\\ for one.";
  throw scanner.error(`\\${letter} is not a known escape`, remedy);
}

/** A named class. Rust adds the other cases before it negates. */
export function namedClass(scanner: Scanner, items: string, negated: boolean): CharacterSet {
  return negateIf(scanner, { items: items + otherCases(items, scanner.flags) }, negated);
}

export function negateIf(scanner: Scanner, set: CharacterSet, negated: boolean): CharacterSet {
  if (!negated) return set;
  scanner.requireUnicode("a negated class");
  return complement(set);
}

function perlClass(scanner: Scanner, letter: string): CharacterSet {
  const name = letter.toLowerCase() as keyof typeof PERL_CLASSES;
  return negateIf(scanner, { items: perlItems(scanner, name) }, letter !== name);
}

function perlItems(scanner: Scanner, name: keyof typeof PERL_CLASSES): string {
  return PERL_CLASSES[name][scanner.flags.unicode ? "unicode" : "ascii"];
}

function readHex(scanner: Scanner, letter: string, length: number): number {
  scanner.skipSpace();
  const braced = scanner.braced();
  let digits = braced ?? "";
  for (let i = 0; braced === undefined && i < length; i++) {
    scanner.skipSpace();
    digits += scanner.next() || " ";
  }
  const codePoint = /^[0-9a-f]+$/i.test(digits) ? parseInt(digits, 16) : Infinity;
  if (codePoint > 0x10ffff || (codePoint >= 0xd800 && codePoint <= 0xdfff)) {
    throw scanner.error(
      `\\${letter} is not followed by the code of a character`,
      `Give it ${length} hexadecimal digits, or a code in braces: \\${letter}{e9}.`,
    );
  }
  if (letter === "x" && braced === undefined && codePoint > 0x7f) scanner.requireUnicode(`the byte \\x${digits}`);
  return codePoint;
}

function readProperty(scanner: Scanner, negated: boolean): CharacterSet {
  scanner.requireUnicode("a Unicode class");
  scanner.skipSpace();
  const text = scanner.braced() ?? scanner.next();
  const keyed = /^(.*?)(!=|=|:)(.*)$/s.exec(text);
  const escape = propertyEscape(keyed?.[1], keyed?.[3] ?? text);
  if (escape === undefined) {
    throw scanner.error(
      `arweld knows no Unicode class "${text}"`,
      "Name a general category, script or binary property as Unicode spells it: \\p{Uppercase_Letter}, \\p{Greek}.",
    );
  }
  return namedClass(scanner, escape, negated !== (keyed?.[2] === "!="));
}

function readAssertion(scanner: Scanner, letter: string): string {
  if (letter === "A") return "^";
  if (letter === "z") return "$";
  const word = `[${perlItems(scanner, "w")}]`;
  const start = `(?<!${word})(?=${word})`;
  const end = `(?<=${word})(?!${word})`;
  switch (letter === "b" ? (readBoundaryName(scanner) ?? letter) : letter) {
    case "b":
      return `(?:${start}|${end})`;
    case "B":
      return `${BETWEEN_CHARACTERS}(?!${start}|${end})`;
    case "<":
    case "{start}":
      return start;
    case ">":
    case "{end}":
      return end;
    case "{start-half}":
      return `${BETWEEN_CHARACTERS}(?<!${word})`;
    case "{end-half}":
      return `${BETWEEN_CHARACTERS}(?!${word})`;
    default:
      throw scanner.error("\\b{…} names no kind of word boundary", "Use start, end, start-half or end-half.");
  }
}

/** `\b{start}` is a kind of boundary, but `\b{2}` is a repetition. */
function readBoundaryName(scanner: Scanner): string | undefined {
  return scanner.attempt(() => {
    const name = scanner.braced() ?? "";
    return /^[A-Za-z-]/.test(name) ? `{${name}}` : undefined;
  });
}
