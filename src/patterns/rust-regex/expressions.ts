import { readBracketClass } from "./bracket-classes.js";
import { otherCases } from "./case-folding.js";
import { ANY_CHARACTER, escapeCodePoint, sourceOf } from "./character-sets.js";
import { readEscape } from "./escapes.js";
import { readGroupOpening } from "./groups.js";
import { combine, ONCE, readRepetition } from "./repetitions.js";
import type { Flags, Scanner } from "./scanner.js";
import { type Alternatives, groupOf, type Term } from "./terms.js";

/** Terms that find a match in the same names as the scanner's pattern. Their source is for the `u` flag. */
export function parsePattern(scanner: Scanner): Alternatives {
  const alternatives = readAlternatives(scanner, new Set());
  if (scanner.peek() === ")") {
    throw scanner.error('a ")" closes no group', 'Add the "(", or write \\) for the character itself.');
  }
  return alternatives.map(withoutOptionalEnds);
}

/** A search needs no leading `.*`, and would run it again from every offset. */
function withoutOptionalEnds(terms: Term[]): Term[] {
  const isRequired = (term: Term): boolean => term.repetition.min > 0;
  return terms.slice(Math.max(terms.findIndex(isRequired), 0), terms.findLastIndex(isRequired) + 1);
}

function readAlternatives(scanner: Scanner, groupNames: Set<string>): Alternatives {
  const alternatives: Alternatives = [];
  do alternatives.push(readTerms(scanner, groupNames));
  while (scanner.eat("|"));
  return alternatives;
}

function readTerms(scanner: Scanner, groupNames: Set<string>): Term[] {
  const terms: Term[] = [];
  for (scanner.skipSpace(); !["", "|", ")"].includes(scanner.peek()); scanner.skipSpace()) {
    const term = scanner.eat("(") ? readGroup(scanner, groupNames) : readSingle(scanner);
    if (term !== undefined) terms.push(readRepetitions(scanner, term));
  }
  return terms;
}

function readRepetitions(scanner: Scanner, once: Term): Term {
  let term = once;
  for (;;) {
    scanner.skipSpace();
    const repetition = readRepetition(scanner);
    if (repetition === undefined) return term;
    const combined = combine(term.repetition, repetition);
    term = combined ? { ...term, repetition: combined } : groupOf([[term]], repetition);
  }
}

/** Undefined for a group that only sets flags. */
function readGroup(scanner: Scanner, groupNames: Set<string>): Term | undefined {
  const { flags, hasBody } = readGroupOpening(scanner, groupNames);
  if (!hasBody) {
    scanner.flags = flags;
    return undefined;
  }
  const body = scanner.nested(() => {
    scanner.flags = flags;
    return readAlternatives(scanner, groupNames);
  });
  if (!scanner.eat(")")) throw scanner.unclosed("(", ")");
  // Unwrapping lets the repetitions of (a+)* combine.
  if (body.length === 1 && body[0].length === 1) return body[0][0];
  return groupOf(body, ONCE);
}

function readSingle(scanner: Scanner): Term {
  const { flags } = scanner;
  const character = scanner.next();
  switch (character) {
    case "[":
      return single(sourceOf(readBracketClass(scanner)));
    case ".":
      scanner.requireUnicode('"."');
      return single(flags.dotAll ? ANY_CHARACTER : flags.crlf ? "[^\\r\\n]" : "[^\\n]");
    case "^":
    case "$":
      return assertion(flags.multiLine ? lineEdge(character, flags) : character);
    case "\\": {
      const escape = readEscape(scanner);
      if ("assertion" in escape) return assertion(escape.assertion);
      return "set" in escape ? single(sourceOf(escape.set)) : literal(escape.codePoint, flags);
    }
    case "*":
    case "+":
    case "?":
    case "{":
      throw scanner.error(
        `"${character}" has nothing before it to repeat`,
        `Patterns are regexes, not globs: write .* for any text, or \\${character} for the character itself.`,
      );
    default:
      return literal(character.codePointAt(0) ?? 0, flags);
  }
}

function literal(codePoint: number, flags: Flags): Term {
  const source = escapeCodePoint(codePoint);
  const others = flags.unicode || codePoint <= 0x7f ? otherCases(source, flags) : "";
  return single(others === "" ? source : `[${source}${others}]`);
}

function lineEdge(anchor: "^" | "$", { crlf }: Flags): string {
  const opener = anchor === "^" ? "(?<=^" : "(?=$";
  return crlf ? `${opener}|[\\r\\n])(?!(?<=\\r)\\n)` : `${opener}|\\n)`;
}

function single(source: string): Term {
  return { source, repetition: ONCE };
}

function assertion(source: string): Term {
  return { source, repetition: ONCE, isAssertion: true };
}
