// Wildcards and regexes in the one form in which they meet a table of symbol names.
import type { NamePattern } from "./rust-regex.js";
import { compileWildcard } from "./wildcards.js";

/** A test of a symbol's name as its object spells it. */
export interface NameMatcher {
  /** What every match starts with, so that most names need not be decoded. */
  readonly prefix: string;
  /** Undefined if `prefix` is the whole name. */
  readonly test?: (name: string) => boolean;
}

export function hasWildcards(text: string): boolean {
  return /[*?[]/.test(text);
}

export function wildcardMatcher(text: string, place: string): NameMatcher {
  if (!/\P{ASCII}/u.test(text)) {
    if (!hasWildcards(text)) return { prefix: text };
    return { prefix: text.slice(0, text.search(/[*?[]/)), test: compileWildcard(text, place) };
  }
  // An editor may have composed or decomposed the letters.
  const composed = text.normalize("NFC");
  const test = compileWildcard(composed, place);
  return { prefix: composed.split(/[*?[\P{ASCII}]/u, 1)[0], test: (name) => test(name.normalize("NFC")) };
}

/** With `namePrefix`, the regex meets only the names that have it, and meets them without it. */
export function regexMatcher(source: string, regex: NamePattern, namePrefix = ""): NameMatcher {
  // `^word` pins the start, unless an alternative follows or a repetition makes the last letter optional.
  const start = source.includes("|") ? "" : (/^\^(\w+)(?![?*{+])/.exec(source)?.[1] ?? "");
  if (namePrefix === "") return { prefix: start, test: (name) => regex.test(name) };
  return {
    prefix: namePrefix + start,
    test: (name) => regex.test(name.slice(namePrefix.length)),
  };
}
