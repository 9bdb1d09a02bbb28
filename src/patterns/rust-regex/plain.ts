// Most patterns are text, anchors and alternatives, such as `^(sdk|Java)_`. JavaScript's engine reads those as Rust's
// does, so they need no WebAssembly. `_?` counts as an alternative, and a closing `.*` changes nothing.

/** Printable ASCII that is no operator, or escaped punctuation. `\<` and `\>` are word boundaries. */
const CHARACTER = /[\w !"#%&',\-/:;<=>@`~]|\\[ -/:;=?@[-`{-~]/;
const TOKEN = new RegExp(
  String.raw`(?<character>${CHARACTER.source})\??|\((?:\?:)?|\)\??|[|^$]|\\[Az]|(?<rest>\.\*$)`,
  "gy",
);
const RESPELLED: Partial<Record<string, string>> = { "\\A": "^", "\\z": "$", "(": "(?:" };
/** Far below the crate's limit, which counts more than groups. */
const DEEPEST_GROUP = 16;
/** JavaScript backtracks, and choices in a row multiply. A pattern may have this many paths, and one per character. */
const SPARE_PATHS = 256;

/** The ways through a group: through its branches that have ended, and through the one being read. */
interface Paths {
  ended: number;
  current: number;
}

/** Undefined if the pattern needs the crate, or is invalid. */
export function compilePlain(pattern: string): RegExp | undefined {
  const outer: Paths[] = [];
  let paths: Paths = { ended: 0, current: 1 };
  let source = "";
  let read = 0;
  for (const { 0: token, groups } of pattern.matchAll(TOKEN)) {
    read += token.length;
    if (groups?.rest !== undefined) break;
    source += RESPELLED[token] ?? token;
    if (groups?.character !== undefined) {
      if (token !== groups.character) paths.current *= 2;
    } else if (token === "|") {
      paths = { ended: paths.ended + paths.current, current: 1 };
    } else if (token.startsWith("(")) {
      if (outer.push(paths) > DEEPEST_GROUP) return undefined;
      paths = { ended: 0, current: 1 };
    } else if (token.startsWith(")")) {
      const around = outer.pop();
      if (around === undefined) return undefined;
      around.current *= paths.ended + paths.current + (token === ")?" ? 1 : 0);
      paths = around;
    }
  }
  if (read < pattern.length || outer.length > 0) return undefined;
  return paths.ended + paths.current > SPARE_PATHS + pattern.length ? undefined : regexOf(source);
}

function regexOf(source: string): RegExp | undefined {
  try {
    const regex = new RegExp(source);
    // V8 compiles on first use, apart for one-byte and two-byte text, and only then finds a pattern too large.
    for (const text of ["", "\u0100"]) regex.test(text);
    return regex;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}
