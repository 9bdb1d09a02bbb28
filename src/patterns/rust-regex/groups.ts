import type { Flags, Scanner } from "./scanner.js";

/** `U` swaps greedy and lazy repetition, which cannot change whether a name matches. */
const FLAG_LETTERS: Partial<Record<string, keyof Flags | "ignored">> = {
  i: "ignoreCase",
  m: "multiLine",
  s: "dotAll",
  R: "crlf",
  u: "unicode",
  x: "verbose",
  U: "ignored",
};
const GROUP_NAME = /([_\p{Alphabetic}][_.[\]\p{Alphabetic}\p{N}]*)>/uy;

export interface GroupOpening {
  readonly flags: Flags;
  /** False for `(?i)`, which only sets flags for the rest of the group around it. */
  readonly hasBody: boolean;
}

/** Reads what follows a `(`, up to the group's body. `names` collects the names of groups. */
export function readGroupOpening(scanner: Scanner, names: Set<string>): GroupOpening {
  scanner.skipSpace();
  if (scanner.match(/\?<?[=!]/y) !== undefined) {
    throw scanner.error(
      "look-ahead and look-behind are not supported",
      "Say what the name itself holds; to match all but some names, give those to the opposite option (-k or -r).",
    );
  }
  if (scanner.match(/\?P?</y) !== undefined) readGroupName(scanner, names);
  else if (scanner.eat("?")) return readFlags(scanner);
  return { flags: scanner.flags, hasBody: true };
}

function readGroupName(scanner: Scanner, names: Set<string>): void {
  const name = scanner.match(GROUP_NAME)?.[1];
  if (name === undefined) {
    throw scanner.error(
      "a group's name is malformed",
      'Start it with a letter or "_" and end it with ">": (?P<name>…).',
    );
  }
  if (names.has(name)) throw scanner.error(`two groups are named "${name}"`, "Rename one of them.");
  names.add(name);
}

function readFlags(scanner: Scanner): GroupOpening {
  const text = scanner.match(/[^:)]*/y)?.[0] ?? "";
  const end = scanner.next();
  if (end === "") throw scanner.unclosed("(", ")");
  const letters = [...text];
  const invalid = (cause: string): Error =>
    scanner.error(cause, "Set flags as in (?i), (?-i) or (?i:…), each at most once, from i, m, s, R, U, u and x.");
  if (text.endsWith("-") || (text === "" && end === ")")) throw invalid(`"(?${text}${end}" lacks a flag`);
  const flags = { ...scanner.flags };
  letters.forEach((letter, i) => {
    const flag = letter === "-" ? "ignored" : FLAG_LETTERS[letter];
    if (flag === undefined) throw invalid(`"${letter}" after "(?" is not a flag`);
    if (letters.indexOf(letter) < i) throw invalid(`"${letter}" comes twice among the flags`);
    if (flag !== "ignored") flags[flag] = !letters.slice(0, i).includes("-");
  });
  return { flags, hasBody: end === ":" };
}
