import { otherCases } from "./case-folding.js";
import {
  type CharacterSet,
  difference,
  escapeCodePoint,
  intersection,
  symmetricDifference,
  union,
} from "./character-sets.js";
import { namedClass, negateIf, readEscape } from "./escapes.js";
import type { Scanner } from "./scanner.js";

const POSIX_CLASSES = new Map([
  ["alnum", "0-9A-Za-z"],
  ["alpha", "A-Za-z"],
  ["ascii", "\\x00-\\x7f"],
  ["blank", "\\t "],
  ["cntrl", "\\x00-\\x1f\\x7f"],
  ["digit", "0-9"],
  ["graph", "!-~"],
  ["lower", "a-z"],
  ["print", " -~"],
  ["punct", "!-\\/:-@\\[-`\\{-~"],
  ["space", "\\t-\\r "],
  ["upper", "A-Z"],
  ["word", "\\w"],
  ["xdigit", "0-9A-Fa-f"],
]);
/** All bind alike, from the left, and less tightly than a union. */
const OPERATORS = { "&&": intersection, "--": difference, "~~": symmetricDifference } as const;
const OPERATOR = /&&|--|~~/y;
const OPERAND_END = /(?=\]|&&|--|~~)/y;

/** Reads what follows a `[`, up to and with its `]`. */
export function readBracketClass(scanner: Scanner): CharacterSet {
  return scanner.nested(() => {
    scanner.skipSpace();
    const negated = scanner.eat("^");
    let set = union([...readLeadingLiterals(scanner), ...readOperand(scanner)]);
    for (let operator = scanner.match(OPERATOR); operator !== undefined; operator = scanner.match(OPERATOR)) {
      set = OPERATORS[operator[0] as keyof typeof OPERATORS](set, union(readOperand(scanner)));
    }
    scanner.eat("]");
    return negateIf(scanner, set, negated);
  });
}

/** At the start, dashes or else one `]` stand for themselves. */
function readLeadingLiterals(scanner: Scanner): CharacterSet[] {
  const dashes: CharacterSet[] = [];
  for (scanner.skipSpace(); scanner.eat("-"); scanner.skipSpace()) dashes.push({ items: "\\-" });
  return dashes.length === 0 && scanner.eat("]") ? [{ items: "\\]" }] : dashes;
}

function readOperand(scanner: Scanner): CharacterSet[] {
  const members: CharacterSet[] = [];
  for (scanner.skipSpace(); scanner.match(OPERAND_END) === undefined; scanner.skipSpace()) {
    members.push(scanner.eat("[") ? (readPosixClass(scanner) ?? readBracketClass(scanner)) : readRange(scanner));
  }
  return members;
}

/** With an unknown name, Rust reads `[:name:]` as a nested class of those characters. */
function readPosixClass(scanner: Scanner): CharacterSet | undefined {
  return scanner.attempt(() => {
    const match = scanner.match(/:(\^?)([a-z]+):\]/y);
    const items = POSIX_CLASSES.get(match?.[2] ?? "");
    return items === undefined ? undefined : namedClass(scanner, items, match?.[1] === "^");
  });
}

function readRange(scanner: Scanner): CharacterSet {
  const first = readMember(scanner);
  const last = readRangeDash(scanner) ? readMember(scanner) : undefined;
  if (typeof first !== "number" && last === undefined) return first;
  if (typeof first !== "number" || typeof last === "object") {
    throw scanner.error("a class such as \\w cannot be one end of a range", "Write \\- for a dash.");
  }
  if (last !== undefined && last < first) {
    const range = String.fromCodePoint(first, 0x2d, last);
    throw scanner.error(`the range ${range} runs backwards`, "Swap its ends, or write \\- for a dash.");
  }
  if ((last ?? first) > 0x7f) scanner.requireUnicode("a class with characters beyond ASCII");
  const items = escapeCodePoint(first) + (last === undefined ? "" : `-${escapeCodePoint(last)}`);
  return { items: items + otherCases(items, scanner.flags) };
}

/** A dash before `]` or before another dash makes no range. */
function readRangeDash(scanner: Scanner): true | undefined {
  return scanner.attempt(() => {
    scanner.skipSpace();
    if (!scanner.eat("-")) return undefined;
    scanner.skipSpace();
    return scanner.peek() === "]" || scanner.peek() === "-" ? undefined : true;
  });
}

function readMember(scanner: Scanner): number | CharacterSet {
  if (!scanner.eat("\\")) {
    const codePoint = scanner.next().codePointAt(0);
    if (codePoint === undefined) throw scanner.unclosed("[", "]");
    return codePoint;
  }
  const escape = readEscape(scanner);
  if ("assertion" in escape) {
    throw scanner.error("an assertion such as \\b cannot be in a class", "Move it outside the brackets.");
  }
  return "set" in escape ? escape.set : escape.codePoint;
}
