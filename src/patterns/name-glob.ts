import picomatch from "picomatch";
import { LIMITS, overLimit } from "../messages/limits.js";

/** A picomatch glob over names, in which a slash or a leading dot is a character like any other. */
export interface NameGlob {
  matches(name: string): boolean;
  /** Pieces of text that every matching name contains. */
  readonly fragments: readonly string[];
}

/** picomatch's wildcards stop at a slash, so it gets this noncharacter in place of one. */
const SLASH = "\uffff";
const OPTIONS: picomatch.PicomatchOptions = {
  dot: true,
  nonegate: true,
  posix: true,
  windows: false,
  fastpaths: false,
};
/** picomatch throws beyond 64 KiB. No name comes near either length. */
const LONGEST_GLOB = 8192;
const ESCAPE_OR_CLASS = /\\.|\[[!^]?[^[\]\\!^][^[\]\\]*\]/gs;
const INNERMOST_GROUP = /\{[^[\]{}()]*\}|\([^[\]{}()]*\)/;

/** Undefined if `pattern` has no glob syntax, and so can only match literally. */
export function compileGlob(pattern: string): NameGlob | undefined {
  if (!/[*?[{(\\]/.test(pattern) || pattern.length > LONGEST_GLOB) return undefined;
  // picomatch misreads a longer run of backslashes, and never returns from one at the end.
  if (pattern.includes("\\\\\\")) return undefined;
  if ((pattern.match(/\*+|\+\(/g)?.length ?? 0) > LIMITS.globStars) {
    throw overLimit(
      pattern,
      `the glob has more than ${LIMITS.globStars} stars in one name`,
      "Write it as several simpler ones.",
    );
  }
  const glob = escapePlainParentheses(pattern)
    .replace(/(?<=^|\/)\*\*\//g, "{*/,}")
    .replace(/(?<!\\)"/g, '\\"')
    .replaceAll("/", SLASH);
  const regex = picomatch.makeRe(glob, OPTIONS);
  return { matches: (name) => regex.test(name.replaceAll("/", SLASH)), fragments: requiredFragments(pattern) };
}

/** picomatch reads `(1)` as a group. With no alternatives and no extglob it is part of a name: `util (1)*`. */
function escapePlainParentheses(pattern: string): string {
  return /\||[?*+@!]\(/.test(pattern) ? pattern : pattern.replace(/(?<!\\)[()]/g, "\\$&");
}

/** The text outside all escapes, classes and groups. None, if a bracket is unpaired or the whole is a choice. */
function requiredFragments(pattern: string): string[] {
  let outside = pattern.replace(ESCAPE_OR_CLASS, "*");
  while (INNERMOST_GROUP.test(outside)) outside = outside.replace(INNERMOST_GROUP, "*");
  return /[[\]{}()|\\]/.test(outside) ? [] : outside.split(/[*?+@!/]/);
}
