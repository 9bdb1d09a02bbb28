// Splits a regex at its top-level `|`, so that each alternative can be judged by itself.

/** An escape, the start of a class or of a named group, a group that only sets flags, or one character. */
const TOKEN = /\\[pP]\{[^}]*\}|\\.|\[\^?\]?|\(\?P?<[^>]*>|\(\?[a-zA-Z-]+\)|./sy;
/** In a class, a parenthesis means nothing. `[:alpha:]` needs no rule, since it reads as a nested class. */
const TOKEN_IN_CLASS = /\\[pP]\{[^}]*\}|\\.|\[\^?\]?|./sy;
const SETS_FLAGS = /^\(\?[a-zA-Z-]+\)$/;
/** Under `(?x)`, a comment can hide any bracket or bar. */
const SETS_VERBOSE = /\(\?[a-zA-Z]*x/;

/**
 * Patterns that, between them, match just what the valid `pattern` does: `(?i)a|b(c|d)` gives `(?i)a` and `(?i)b(c|d)`.
 * Undefined if it cannot be split with certainty.
 */
export function branchesOf(pattern: string): string[] | undefined {
  if (!pattern.includes("|")) return [pattern];
  if (SETS_VERBOSE.test(pattern)) return undefined;
  const branches: string[] = [];
  let branch = "";
  let flags = "";
  let groupDepth = 0;
  let classDepth = 0;
  for (let offset = 0; offset < pattern.length;) {
    const reader = classDepth > 0 ? TOKEN_IN_CLASS : TOKEN;
    reader.lastIndex = offset;
    const token = reader.exec(pattern)?.[0] ?? pattern[offset];
    // In `[+-[]` the second bracket ends a range, but in `[a--[b]]` it opens a class.
    if (classDepth > 0 && pattern.startsWith("-[", offset)) return undefined;
    offset += token.length;
    if (token === "|" && groupDepth === 0 && classDepth === 0) {
      branches.push(branch);
      branch = flags;
      continue;
    }
    branch += token;
    if (token.startsWith("[")) classDepth++;
    else if (classDepth > 0) classDepth -= token === "]" ? 1 : 0;
    // Flags last to the end of the group around them, across its later branches.
    else if (SETS_FLAGS.test(token)) flags += groupDepth === 0 ? token : "";
    else if (token.startsWith("(")) groupDepth++;
    else if (token === ")" && --groupDepth < 0) return undefined;
  }
  return groupDepth === 0 && classDepth === 0 ? [...branches, branch] : undefined;
}
