// Compiles the regexes that users give, which have the syntax and the meaning of Rust's regex crate.
import { compilePlain } from "./rust-regex/plain.js";

/** Its `test` agrees with the crate's `Regex::is_match`. */
export type NamePattern = Pick<RegExp, "test">;

export async function compileRustRegexes(patterns: readonly string[]): Promise<NamePattern[]> {
  const plain = patterns.map(compilePlain);
  if (plain.every((regex) => regex !== undefined)) return plain;
  // Loading the crate takes longer than a small job.
  const compile = (await import("./rust-regex/crate.js")).crateCompiler();
  return patterns.map((pattern, i) => plain[i] ?? compile(pattern));
}
