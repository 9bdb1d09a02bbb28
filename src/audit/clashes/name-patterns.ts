// Writes a short regex that matches all of one list of names and none of another, for a cure's `-k` or `-r`.
import { firstWhere } from "../../collections/binary-search.js";

/** Where a C name's words end: after an underscore, or before a capital that follows a small letter. */
const WORD_END = /(?<=[^_]_)|(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z])/g;
/** In the Itanium mangling and Swift's, an identifier follows its length, and `St` stands for `std`. */
const COUNTED_IDENTIFIER = /\d+|St/g;
const MANGLED = /^(?:_Z|_R|\$[sS])/;
/** What follows is the name of a class, and a pattern that stopped here would match all classes. */
const OBJC_PREFIX = /^_?OBJC_[A-Z_]+\$_/;
const OPERATORS = /[\\^$.|?*+()[\]{}]/g;

/** Names that a pattern must not match, in a form in which it is quick to ask for a prefix. */
export class ForbiddenNames {
  private readonly sorted: string[];

  constructor(names: Iterable<string>) {
    this.sorted = [...names].sort();
  }

  anyStartsWith(prefix: string): boolean {
    const { sorted } = this;
    return sorted.at(firstWhere(sorted.length, (i) => sorted[i] >= prefix))?.startsWith(prefix) === true;
  }
}

/** Names that share their first words become one alternative, such as `^sqlite3_`. A lone name is spelled out. */
export function patternFor(names: Iterable<string>, forbidden: ForbiddenNames): string {
  const sorted = [...new Set(names)].sort();
  const alternatives: string[] = [];
  for (let i = 0; i < sorted.length;) {
    const name = sorted[i++];
    const prefix = prefixesOf(name).find((each) => !forbidden.anyStartsWith(each));
    const first = i;
    while (prefix !== undefined && sorted.at(i)?.startsWith(prefix)) i++;
    alternatives.push(
      prefix !== undefined && (i > first || MANGLED.test(name)) ? escaped(prefix) : `${escaped(name)}$`,
    );
  }
  return anchored(alternatives);
}

export function exactPattern(names: Iterable<string>): string {
  return anchored([...new Set(names)].sort().map((name) => `${escaped(name)}$`));
}

function anchored(alternatives: readonly string[]): string {
  return alternatives.length === 1 ? `^${alternatives[0]}` : `^(${alternatives.join("|")})`;
}

function escaped(text: string): string {
  return text.replace(OPERATORS, "\\$&");
}

/** The shortest first. */
function prefixesOf(name: string): string[] {
  const ends: number[] = [];
  if (MANGLED.test(name)) {
    COUNTED_IDENTIFIER.lastIndex = 0;
    for (let match; (match = COUNTED_IDENTIFIER.exec(name));) {
      ends.push((COUNTED_IDENTIFIER.lastIndex += Number(match[0]) || 0));
    }
  } else if (name.startsWith("?")) {
    for (const { index } of name.matchAll(/@/g)) ends.push(index + 1);
  } else {
    const start = OBJC_PREFIX.exec(name)?.[0].length ?? 0;
    for (const { index } of name.matchAll(WORD_END)) if (index > start) ends.push(index);
  }
  return [...ends.map((end) => name.slice(0, end)), name];
}
