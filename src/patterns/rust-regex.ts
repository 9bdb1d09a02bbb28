import { LIMITS } from "../messages/limits.js";
import { Automaton } from "./rust-regex/automaton.js";
import { parsePattern } from "./rust-regex/expressions.js";
import { Scanner } from "./rust-regex/scanner.js";
import { costOf, render } from "./rust-regex/terms.js";

export type NamePattern = Pick<RegExp, "test">;

/** JavaScript's engine is far quicker, but it backtracks. This lets it have two `.*` and a few choices. */
const MAX_BACKTRACKING_PATHS = 2 ** 24;

/** Its `test` agrees with `Regex::is_match` of Rust's regex crate. */
export function compileRustRegex(pattern: string): NamePattern {
  const scanner = new Scanner(pattern);
  const alternatives = parsePattern(scanner);
  const { paths, states } = costOf(alternatives);
  const remedy = "Split it into several patterns, or write * or + for a large count.";
  if (paths > MAX_BACKTRACKING_PATHS) {
    if (states <= LIMITS.regexStates) return new Automaton(alternatives);
    throw scanner.error(`it has more than ${LIMITS.regexStates} parts once its counts are written out`, remedy);
  }
  try {
    const regex = new RegExp(render(alternatives), "u");
    // The engine compiles on first use, and only then finds a pattern too large.
    regex.test("");
    return regex;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw scanner.error("it is too large to compile", remedy);
  }
}

export function compileRustRegexes(patterns: readonly string[]): Promise<NamePattern[]> {
  return Promise.resolve(patterns.map(compileRustRegex));
}
