import { translate } from "./rust-regex/expressions.js";
import { Scanner } from "./rust-regex/scanner.js";

/**
 * A RegExp whose `test` agrees with `Regex::is_match` of Rust's regex crate. Only that verdict carries over:
 * captures and the extent of the match do not.
 */
export function compileRustRegex(pattern: string): RegExp {
  const scanner = new Scanner(pattern);
  const source = translate(scanner);
  try {
    const regex = new RegExp(source, "u");
    // The engine compiles on first use, and only then finds a pattern too large.
    regex.test("");
    return regex;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw scanner.error("it is too large to compile", "Split it into several patterns.");
  }
}
