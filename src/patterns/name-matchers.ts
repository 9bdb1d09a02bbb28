// Wildcards and regexes in the one form in which they meet a table of symbol names.
import type { NamePattern } from "./rust-regex.js";
import { compileWildcard, wildcardFragments } from "./wildcards.js";

/** A test of a symbol's name as its object spells it. */
export interface NameMatcher {
  /** What every match starts with, so that most names need not be decoded. */
  readonly prefix: string;
  /** Undefined if `prefix` is the whole name. */
  readonly test?: (name: string) => boolean;
  /** Pieces of text that every match holds, as it is or once composed, so that an index can spare most tests. */
  readonly fragments?: readonly string[];
  /** The wildcard that `test` was made from. Two matchers with the same one match the same names. */
  readonly wildcard?: string;
}

export function hasWildcards(text: string): boolean {
  return /[*?[]/.test(text);
}

export function wildcardMatcher(text: string, place: string): NameMatcher {
  const isAscii = !/\P{ASCII}/u.test(text);
  if (isAscii && !hasWildcards(text)) return { prefix: text };
  // An editor may have composed or decomposed the letters.
  const composed = text.normalize("NFC");
  const test = compileWildcard(composed, place);
  return {
    prefix: composed.split(/[*?[\P{ASCII}]/u, 1)[0],
    test: isAscii ? test : (name) => test(name.normalize("NFC")),
    fragments: wildcardFragments(composed),
    wildcard: text,
  };
}

/** With `namePrefix`, the regex meets only the names that have it, and meets them without it. */
export function regexMatcher(source: string, regex: NamePattern, namePrefix = ""): NameMatcher {
  // `^word` pins the start, unless an alternative follows or a repetition makes the last letter optional.
  const start = source.includes("|") ? "" : (/^\^(\w+)(?![?*{+])/.exec(source)?.[1] ?? "");
  // Only a regex of words, anchors and `.*` is taken apart.
  const fragments = /^(?:[\w^$]|\.\*)*$/.test(source) ? (source.match(/\w+/g) ?? []) : [];
  if (namePrefix === "") return { prefix: start, test: (name) => regex.test(name), fragments };
  return {
    prefix: namePrefix + start,
    test: (name) => regex.test(name.slice(namePrefix.length)),
    fragments,
  };
}
