import fc from "fast-check";
import { RRegex } from "rregex";
import { expect, test } from "vitest";
import { compileRustRegexes } from "../../src/patterns/rust-regex.js";
import { compilePlain } from "../../src/patterns/rust-regex/plain.js";
import { run } from "../support/command.js";

const compile = async (pattern: string) => (await compileRustRegexes([pattern]))[0];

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
  ["^a.b$", ["a\ufffdb", "a\ud800b"], ["ab"]],
  ["^a", ["a\udc00"], ["\ud800a"]],
])("%j", async (pattern, matching, others) => {
  const regex = await compile(pattern);
  expect([...matching, ...others].filter((name) => regex.test(name))).toEqual(matching);
});

// A backtracking engine would take years over each.
test.each([
  "a.*a.*a.*a.*a.*a.*a.*b",
  "^(a|aa)+b",
  "(\\w+_?)*b$",
  "^(a?|c?){100}a*b",
  "(a+c?){2,}b",
  `${"(a|a)".repeat(60)}b`,
])("%s reads a long name once", async (pattern) => {
  const name = "a".repeat(2000);
  const regex = await compile(pattern);
  expect([regex.test(name), regex.test(`${name}b`)]).toEqual([false, true]);
});

test.each([
  "^sdk_",
  "^_?_ZNK?3sdk",
  "^(sdk|Java)_",
  "^a$|^b$",
  "^_OBJC_CLASS_\\$_Sdk",
  "\\Asdk_(?:open|close)\\z",
  "^sdk_.*",
  Array.from({ length: 2000 }, (_, i) => `^sdk_${i}$`).join("|"),
])("pattern %# needs no WebAssembly", (pattern) => expect(compilePlain(pattern)).toBeDefined());

const textOf = (units: string[], maxLength: number) => fc.string({ unit: fc.constantFrom(...units), maxLength });
const ASCII = Array.from({ length: 128 }, (_, code) => String.fromCharCode(code));

test("each ASCII character, bare or escaped, means to the plain path what it means to the crate", () => {
  const plain = ASCII.flatMap((character) => [character, `\\${character}`]).filter((text) => compilePlain(text));
  expect(plain.length).toBeGreaterThan(110);
  for (const pattern of plain) {
    const [ours, crate] = [compilePlain(pattern), new RRegex(pattern)];
    expect([pattern, ASCII.filter((name) => ours?.test(name))]).toEqual([
      pattern,
      ASCII.filter((name) => crate.isMatch(name)),
    ]);
  }
});

test("the plain path agrees with the crate on every pattern that it takes", () => {
  const parts = [..."aab_^$||()?", "(?:", "(a|b)", "(|^)?", "($)", ".*", "\\", "\\$", "\\A", "\\z", "\\<", "*", "(?i)"];
  const names = fc.array(textOf([..."aab_$<\n\ré😀", "\ud800"], 4), { minLength: 12 });
  const agree = fc.property(textOf(parts, 8), names, (pattern, texts) => {
    const plain = compilePlain(pattern);
    fc.pre(plain !== undefined);
    const crate = new RRegex(pattern);
    expect(texts.map((text) => plain.test(text))).toEqual(texts.map((text) => crate.isMatch(text)));
    crate.free();
  });
  fc.assert(agree, { seed: 1, numRuns: 3000 });
});

test.each([
  ["a{1000001}", "it is too large to compile. Split it"],
  ["((a{1000}){1000}){1000}", "it is too large to compile. Split it"],
  ["a|+", "repetition operator missing expression. Patterns are regexes, not globs"],
  ["*foo", "repetition operator missing expression. Patterns are regexes, not globs"],
  ["a(?=b)", "look-behind, is not supported. Say what"],
  ["(a)\\1", "backreferences are not supported. Write the repeated"],
  ["(", 'the pattern "(" is invalid: unclosed group. Add the ")", or write \\( for the character itself.'],
  ["a)", 'unopened group. Add the "("'],
  ["[a", 'unclosed character class. Add the "]"'],
  ["a{2", "unclosed counted repetition. Write {2}"],
  ["sdk_{a,b}", "(a|b) for a choice"],
  ["[z-a]", "the start must be <= the end. Write it in the syntax"],
  ["a\\", "Remove the backslash"],
  ["\\Z", "unrecognized escape sequence. Remove the backslash"],
  ["\\p{Nothing}", "Unicode property not found. Name a general category"],
  ["(?z)", "unrecognized flag. Set flags"],
  ["(?<n>a)(?<n>b)", "duplicate capture group name. Give each group"],
  ["(?-u).", "Remove the (?-u) flag"],
  ["(?x)a\n(", "is invalid: unclosed group. Add"],
])("%j is refused", (pattern, words) =>
  expect(compile(pattern)).rejects.toMatchObject({ code: "invalid-pattern", message: expect.stringContaining(words) }),
);

test.each([
  ["groups", `${"(".repeat(50_000)}a${")".repeat(50_000)}`, "nested parentheses"],
  ["classes", `${"[".repeat(50_000)}a${"]".repeat(50_000)}`, "nested parentheses"],
  ["repetitions", `a${"*".repeat(100_000)}`, "nested parentheses"],
  ["text", "\\w".repeat(2 ** 20), "too large"],
])("endless %s are refused in a short message", async (_, pattern, words) => {
  const reason = expect.stringMatching(new RegExp(`^.{1,300}${words}`));
  await expect(compile(pattern)).rejects.toMatchObject({ code: "invalid-pattern", reason });
});

test("a process that runs many jobs gets back the memory of their patterns", async () => {
  const script = `
    import { compileRustRegexes } from "${new URL("../../dist/patterns/rust-regex.js", import.meta.url).href}";
    for (let job = 0; job < 12; job++) await compileRustRegexes(["\\\\w{100}"]);
    for (let round = 0; round < 5; round++) await new Promise((resolve) => setTimeout(resolve, 10, gc()));
    console.log(process.memoryUsage().external);`;
  // One shared instance would hold over 200 MB.
  expect(Number(await run(process.execPath, ["--expose-gc", "--input-type=module", "-e", script]))).toBeLessThan(1e8);
});

test("a large count of \\w compiles, though the crate's Unicode class would not", async () => {
  const regex = await compile("^sdk_\\w{1,1000}$");
  expect(["sdk_open", "sdk_a.b"].map((name) => regex.test(name))).toEqual([true, false]);
});

test.each(["^\\w+$", "^[^\\w]$", "(?i)^[\\W&&[^.]]", "^[\\w--k]+$", "\\\\w", "(?i-u:\\w)\\W"])(
  "%s agrees with the crate, on ASCII and beyond",
  async (pattern) => {
    const names = ["k", "K", "s", "_9", "a.", ".", "-", "é", "aé", "\u212a", "\\w"];
    const [ours, theirs] = [await compile(pattern), new RRegex(pattern)];
    expect(names.filter((name) => ours.test(name))).toEqual(names.filter((name) => theirs.isMatch(name)));
  },
);
