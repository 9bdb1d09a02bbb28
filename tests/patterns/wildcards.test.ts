import fc from "fast-check";
import { expect, test } from "vitest";
import { compileWildcard } from "../../src/patterns/wildcards.js";

test.each([
  ["a*a", ["aa", "aba"], ["a"]],
  ["*ab*ba*", ["abba"], ["aba"]],
  ["[]a]?", ["]x", "a."], ["]", "bx"]],
  ["[!a-c]*", ["d"], ["", "b"]],
  ["a[*", ["a[", "a[b"], ["ab"]],
  ["*.o$", ["x/y.o$"], ["xo$", "x.o"]],
])("%s", (wildcard, matching, others) => {
  expect([...matching, ...others].filter(compileWildcard(wildcard, ""))).toEqual(matching);
});

test("generated wildcards agree with their regexes", () => {
  const wildcard = fc.string({ unit: fc.constantFrom("a", "b", "*", "?", "[ab]", "[^a]"), maxLength: 6 });
  const name = fc.string({ unit: fc.constantFrom("a", "b", "c"), maxLength: 7 });
  const agree = fc.property(wildcard, name, (text, candidate) => {
    const regex = new RegExp(`^${text.replaceAll("?", ".").replaceAll("*", ".*")}$`);
    expect(compileWildcard(text, "")(candidate)).toBe(regex.test(candidate));
  });
  fc.assert(agree, { seed: 1, numRuns: 5000 });
});
