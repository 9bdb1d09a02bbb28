// Turns the regex crate's refusal of a pattern into an error of one line, with a remedy.
import { ArweldError } from "../../messages/errors.js";

const LONGEST_QUOTE = 200;
const SPLIT_IT = "Split it into several patterns, or write * or + for a large count.";
const GENERAL_REMEDY = "Write it in the syntax of Rust's regex crate, with a \\ before punctuation that is plain text.";

/** The crate gives its reasons only as text. One that it rewords gets the general remedy. */
const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [/^unclosed group$/, 'Add the ")", or write \\( for the character itself.'],
  [/^unopened group/, 'Add the "(", or write \\) for the character itself.'],
  [/^unclosed character class/, 'Add the "]", or write \\[ for the character itself.'],
  [
    /^repetition operator missing/,
    "Patterns are regexes, not globs: write .* for any text, or a \\ before *, +, ? or { for the character itself.",
  ],
  [/repetition/, "Write {2}, {2,} or {2,5}; (a|b) for a choice; or \\{ for a brace."],
  [
    /^look-around/,
    "Say what the name itself holds; to match all but some names, give those to the opposite option (-k or -r).",
  ],
  [/^backreferences/, "Write the repeated text out."],
  [/escape sequence/, "Remove the backslash, or write \\\\ for one."],
  [/^Unicode property/, "Name a general category, script or binary property: \\p{Uppercase_Letter}, \\p{Greek}."],
  [/^Unicode not allowed|invalid UTF-8/, "Remove the (?-u) flag."],
  [/flag/, "Set flags as in (?i), (?-i) or (?i:…), each at most once, from i, m, s, R, U, u and x."],
  [/capture group/, 'Give each group a name of its own that starts with a letter or "_": (?P<name>…).'],
  [/^exceed the maximum/, "Split it into several patterns."],
];

/** `thrown` is what the crate threw. */
export function invalidPattern(pattern: string, thrown: unknown): ArweldError {
  // A syntax error draws the pattern and ends in a line of its own. Any other error is for want of room.
  const cause = /\nerror: (.*)$/.exec(String(thrown))?.[1];
  if (cause === undefined) return tooLarge(pattern);
  return refusal(pattern, cause, REMEDIES.find(([reason]) => reason.test(cause))?.[1] ?? GENERAL_REMEDY);
}

export function tooLarge(pattern: string): ArweldError {
  return refusal(pattern, "it is too large to compile", SPLIT_IT);
}

function refusal(pattern: string, cause: string, remedy: string): ArweldError {
  const quote = pattern.length > LONGEST_QUOTE ? `${pattern.slice(0, LONGEST_QUOTE)}…` : pattern;
  return new ArweldError("invalid-pattern", { reason: `the pattern "${quote}" is invalid: ${cause}`, remedy });
}
