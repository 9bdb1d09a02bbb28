import { ArweldError } from "../errors.js";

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

/** Linkers' wildcards: `*`, `?` and `[a-z]`. Unlike a path's, they know no separators, braces or dot files. */
export function wildcardMatcher(text: string, place: string): NameMatcher {
  if (!hasWildcards(text)) return { prefix: text };
  const source = text.replace(/\*+|\?|\[([!^]?)(\]?[^\]]*)\]|[^\w]/g, (token, negated?: string, set?: string) => {
    if (set !== undefined) return `[${negated && "^"}${set.replace(/[\\\]]/g, "\\$&")}]`;
    return token.startsWith("*") ? ".*" : token === "?" ? "." : `\\${token}`;
  });
  try {
    const regex = new RegExp(`^${source}$`, "s");
    return { prefix: text.slice(0, text.search(/[*?[]/)), test: (name) => regex.test(name) };
  } catch {
    throw new ArweldError("invalid-text", {
      place,
      reason: `"${text}" has a range that runs backwards`,
      remedy: "Write a range as [a-z].",
    });
  }
}

/** With `namePrefix`, the regex meets only the names that have it, and meets them without it. */
export function regexMatcher(source: string, regex: RegExp, namePrefix = ""): NameMatcher {
  // `^word` pins the start, unless an alternative follows or a repetition makes the last letter optional.
  const start = source.includes("|") ? "" : (/^\^(\w+)(?![?*{+])/.exec(source)?.[1] ?? "");
  if (namePrefix === "") return { prefix: start, test: (name) => regex.test(name) };
  return {
    prefix: namePrefix + start,
    test: (name) => regex.test(name.slice(namePrefix.length)),
  };
}
