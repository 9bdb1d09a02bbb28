import fc from "fast-check";
import { expect, test } from "vitest";
import { compileRustRegex } from "../../src/patterns/rust-regex.js";
import { Automaton } from "../../src/patterns/rust-regex/automaton.js";
import { parsePattern } from "../../src/patterns/rust-regex/expressions.js";
import { Scanner } from "../../src/patterns/rust-regex/scanner.js";

// Each row: a pattern, names that Rust's regex crate matches with it, and names that it does not.
test.each([
  ["^sdk_", ["sdk_a"], ["_sdk_a"]],
  ["", ["", "a"], []],
  ["^(api|sdk)_.*v\\d+$", ["api_xv12"], ["api_v", "x_v1"]],
  ["a|", ["b"], []],
  ["(?i)^sdk", ["SDK", "ſd\u212a"], ["xsdk"]],
  ["a(?i)b|c", ["aB", "C"], ["AB"]],
  ["(?i:a)b", ["Ab"], ["AB"]],
  ["((?i)a)b", ["Ab"], ["AB"]],
  ["(?i)a(?-i)b", ["Ab"], ["AB"]],
  ["(?i)é", ["É"], ["e"]],
  ["(?i)[^a-c]", ["d"], ["A", "b"]],
  ["(?i)\\P{Lu}", ["1"], ["a", "A"]],
  ["(?i-u)k", ["K"], ["\u212a"]],
  ["(?x) a [b c] \\  d # why\n e", ["ab de"], ["a  de", "abde"]],
  ["a(?x: b ) c", ["ab c"], ["abc"]],
  ["^a.b$", ["a\rb", "a😀b"], ["a\nb"]],
  ["(?s)a.b", ["a\nb"], []],
  ["^b$", ["b"], ["a\nb", "b\n"]],
  ["(?m)^b$", ["a\nb\nc"], ["a\rb"]],
  ["(?mR)^b$", ["a\r\nb\r\n"], ["ab"]],
  ["(?m)^$", ["a\n"], ["😀"]],
  ["(?U)^a+?b+$", ["aabb"], ["b"]],
  ["^\\w+$", ["é_1"], ["a$"]],
  ["(?-u)^\\w+$", ["a_1"], ["é"]],
  ["\\d", ["٣"], ["a"]],
  ["^[\\W\\d]$", ["$", "1"], ["a"]],
  ["\\s", ["\u0085"], ["\ufeff"]],
  ["^[[:alpha:]_]+$", ["aZ_"], ["é", "1"]],
  ["[[:^digit:]]", ["a"], ["1"]],
  ["[^[:^upper:]]", ["A"], ["a"]],
  ["[[:punct:]]", ["/", "[", "`", "~"], ["a", "0", " "]],
  ["[:alpha:]", [":", "p"], ["b"]],
  ["[a[^a-z]]", ["a", "1"], ["b"]],
  ["[a-z&&[^aeiou]]", ["b"], ["a", "1"]],
  ["[\\w--\\d]", ["a"], ["1"]],
  ["[a-c~~b-d]", ["a", "d"], ["b", "e"]],
  ["[a-z--a-c&&a-e]", ["d"], ["a", "f"]],
  ["[a&&b]", [], ["a", "&"]],
  ["[]a]", ["]"], ["b"]],
  ["[^]a]", ["b"], ["]"]],
  ["[-a][a-]", ["--"], ["b-"]],
  ["a]}", ["a]}"], ["a"]],
  ["\\Aa\\z", ["a"], ["ba", "a\n"]],
  ["\\ba\\b", ["$a."], ["éa", "a_"]],
  ["(?-u:\\b)a", ["éa"], ["ba"]],
  ["\\B", ["ab"], ["a", "𝐀"]],
  ["\\<a\\>", [".a."], ["ab", "<ba>"]],
  ["\\b{start}a\\b{end-half}", ["a."], ["ba", "ab"]],
  ["\\pL\\PL", ["é1"], ["ab"]],
  ["\\p{greek}", ["α"], ["a"]],
  ["\\p{sc=Latin}", ["a"], ["α"]],
  ["\\p{uppercase letter}", ["É"], ["é"]],
  ["\\p{gc!=Lu}", ["a"], ["A"]],
  ["\\x41\\x{1F600}\\u00e9\\U0001F600\\t", ["A😀é😀\t"], ["A"]],
  ["(?P<first>a)(?<second>b)", ["ab"], ["a"]],
  ['\\_\\-\\/\\#\\&\\~\\"\\@\\$\\.', ['_-/#&~"@$.'], ['_-/#&~"@$x']],
  ["^_OBJC_CLASS_\\$_", ["_OBJC_CLASS_$_A"], ["_OBJC_CLASS__"]],
  ["^a**$", ["", "aa"], ["b"]],
  ["^a++$", ["aa"], [""]],
  ["^a{2}{3}$", ["aaaaaa"], ["aaaaa"]],
  ["^a{2}*$", ["aaaa"], ["aaa"]],
  ["^a{2}?$", ["aa"], [""]],
  ["^(a{2,})?$", ["", "aa"], ["a"]],
  ["^a{ 1, 2 }$", ["aa"], ["aaa"]],
  ["^*a\\b+", ["ba"], ["ab"]],
  ["^(a+)+$", ["aaa"], [`${"a".repeat(80)}b`]],
])("%j", (pattern, matching, others) => {
  const regex = compileRustRegex(pattern);
  const automaton = new Automaton(parsePattern(new Scanner(pattern)));
  for (const engine of [regex, automaton]) {
    expect([...matching, ...others].filter((name) => engine.test(name))).toEqual(matching);
  }
});

// A backtracking engine would take years over each.
test.each(["a.*a.*a.*a.*a.*a.*a.*b", "^(a|aa)+b", "(\\w+_?)*b$", "^(a?|c?){100}a*b", "(a+c?){2,}b"])(
  "%s reads a long name once",
  (pattern) => {
    const name = "a".repeat(2000);
    const regex = compileRustRegex(pattern);
    expect([regex.test(name), regex.test(`${name}b`)]).toEqual([false, true]);
  },
);

test("the automaton agrees with JavaScript's engine on generated patterns", () => {
  const { pattern } = fc.letrec<{ pattern: string; term: string }>((tie) => ({
    term: fc
      .tuple(
        fc.oneof(
          { maxDepth: 3 },
          fc.constantFrom("a", "b", ".", "[^a]", "^", "$", "\\b"),
          tie("pattern").map((body) => `(${body})`),
        ),
        fc.constantFrom("", "", "?", "*", "+", "{2}", "{0}", "{1,2}", "{2,}"),
      )
      .map((parts) => parts.join("")),
    pattern: fc
      .array(fc.array(tie("term"), { maxLength: 2 }), { minLength: 1, maxLength: 2 })
      .map((sides) => sides.map((terms) => terms.join("")).join("|")),
  }));
  const name = fc.string({ unit: fc.constantFrom("a", "b", "-"), maxLength: 4 });
  const agree = fc.property(pattern, name, (source, text) => {
    const anchored = `^(${source})$`;
    const reference = new RegExp(anchored.replace(/\^(?!a\])|\$|\\b/g, "(?:$&)"));
    expect(new Automaton(parsePattern(new Scanner(anchored))).test(text)).toBe(reference.test(text));
  });
  fc.assert(agree, { seed: 1, numRuns: 2000 });
});

test.each([
  ["(a|b){100000}", "more than 100000 parts"],
  ["a{1000001}", "is too large"],
  ["*foo", '"*" has nothing before it'],
  ["a|+", '"+" has nothing before it'],
  ["(?i)*", '"*" has nothing before it'],
  ["{2}", '"{" has nothing before it'],
  ["a(?=b)", "look-ahead"],
  ["(?<!a)b", "look-behind"],
  ["(a)\\1", "back-references"],
  ["(a", '"(" is never closed'],
  ["(?i", '"(" is never closed'],
  ["a)", "closes no group"],
  ["[a", '"[" is never closed'],
  ["[]", '"[" is never closed'],
  ["a{2", '"{" is never closed'],
  ["a{,2}", "not a count"],
  ["sdk_{a,b}", "not a count"],
  ["a{2,1}", "runs backwards"],
  ["a{99999999999}", "too large"],
  ["[z-a]", "runs backwards"],
  ["[\\w-a]", "one end of a range"],
  ["[\\b]", "cannot be in a class"],
  ["a\\", "ends in a backslash"],
  ["\\Z", "not a known escape"],
  ["\\x4", "code of a character"],
  ["\\x{d800}", "code of a character"],
  ["\\p{Nothing}", "no Unicode class"],
  ["\\b{middle}", "word boundary"],
  ["(?z)", "not a flag"],
  ["(?i-)", "lacks a flag"],
  ["(?i-i)", "comes twice"],
  ["(?P<1>a)", "name is malformed"],
  ["(?<n>a)(?<n>b)", "two groups are named"],
  ["(?-u).", "under (?-u)"],
  ["(?-u)[^a]", "under (?-u)"],
  ["(?-u)\\xff", "under (?-u)"],
  ["(?-u)\\pL", "under (?-u)"],
])("%j is refused", (pattern, cause) => {
  expect(() => compileRustRegex(pattern)).toThrow(
    expect.objectContaining({ code: "invalid-pattern", reason: expect.stringContaining(cause) }),
  );
});

test("a glob is refused with the regex to write instead", () => {
  expect(() => compileRustRegex("*foo")).toThrow(
    'the pattern "*foo" is invalid: "*" has nothing before it to repeat. ' +
      "Patterns are regexes, not globs: write .* for any text, or \\* for the character itself.",
  );
});

test.each(["(", "["])("endless nesting of %s is refused before the stack overflows", (opener) => {
  expect(() => compileRustRegex(opener.repeat(100_000))).toThrow("nests more than 250 levels deep");
});

test.each([
  ["^sdk_", "^sdk_"],
  ["^(sdk|api)_[a-z0-9]+$", "^(?:sdk|api)_[a-z0-9]+$"],
  [".*init.*", "init"],
  ["\\A[[:upper:]]{2}", "^[A-Z]{2}"],
])("%s compiles to the plain /%s/", (pattern, source) =>
  expect(compileRustRegex(pattern)).toHaveProperty("source", source),
);
