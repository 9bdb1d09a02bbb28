// Compiles the regexes that users give, which have the syntax and the meaning of Rust's regex crate.
import { ArweldError } from "../messages/errors.js";
import { compilePlain } from "./rust-regex/plain.js";

/** Its `test` agrees with the crate's `Regex::is_match`. */
export type NamePattern = Pick<RegExp, "test">;

const ASCII_CLASSES = new Map([
  ["\\w", "[[:word:]]"],
  ["\\W", "[[:^word:]]"],
]);

export async function compileRustRegexes(patterns: readonly string[]): Promise<NamePattern[]> {
  const plain = patterns.map(compilePlain);
  if (plain.every((regex) => regex !== undefined)) return plain;
  // Loading the crate takes longer than a small job.
  const compile = (await import("./rust-regex/crate.js")).crateCompiler();
  return patterns.map((pattern, i) => plain[i] ?? compileForAsciiFirst(pattern, compile));
}

/**
 * The crate's `\w` covers all of Unicode, and takes it 10 ms and half a megabyte each time. Nearly all symbols are
 * ASCII, for which the POSIX class is the same, so the real pattern is compiled only once another name turns up.
 */
function compileForAsciiFirst(pattern: string, compile: (pattern: string) => NamePattern): NamePattern {
  const forAscii = pattern.replace(/\\./gs, (escape) => ASCII_CLASSES.get(escape) ?? escape);
  // Beside a hyphen, the bracket of a class could be read as the end of a range.
  if (forAscii === pattern || /-\s*\\w|\\w\s*-/i.test(pattern)) return compile(pattern);
  let ascii: NamePattern;
  try {
    ascii = compile(forAscii);
  } catch (error) {
    if (!(error instanceof ArweldError)) throw error;
    // The message must quote the pattern as the user wrote it.
    return compile(pattern);
  }
  let whole: NamePattern | undefined;
  return { test: (name) => (/^\p{ASCII}*$/u.test(name) ? ascii : (whole ??= compile(pattern))).test(name) };
}
