import { expect, test } from "vitest";
import { formatMessage } from "../../src/messages/errors.js";
import { orderMembers } from "../../src/order/positions.js";
import { namedMembers } from "./named-members.js";

function order(libraries, lines: string[] = [], contents = {}) {
  const entries = lines.map((text, i) => ({ text, place: `init.order:${i + 1}` }));
  return orderMembers(namedMembers(libraries), entries, (a, b) => contents[a.id] - contents[b.id]);
}

const names = (members) => [...members].map(({ library, name }) => `${library}@${name}`);

test("listed members lead in file order, and the rest follow by name", () => {
  const { ordered, listed } = order({ "b.a": ["z.o", "y.o"], "a.a": ["x.o", "w.o"] }, ["b.a@z.o", "a.a@x.o"]);
  expect(names(ordered)).toEqual(["b.a@z.o", "a.a@x.o", "a.a@w.o", "b.a@y.o"]);
  expect(names(listed)).toEqual(["b.a@z.o", "a.a@x.o"]);
});

test("a glob's members go by name, and the first matching line wins without a warning for later ones", () => {
  const { ordered, diagnostics } = order({ "a.a": ["c.o", "b.o", "a.o"] }, ["a.a@b.o", "a.a@*", "a.a@a.o", "a.a@b.o"]);
  expect(names(ordered)).toEqual(["a.a@b.o", "a.a@a.o", "a.a@c.o"]);
  expect(diagnostics).toEqual([]);
});

test("names sort by their UTF-8 bytes, not by locale, number or UTF-16 unit", () => {
  const sorted = ["10.o", "9.o", "Z.o", "_.o", "a.o", "é.o", "\uff21.o", "😀.o"];
  expect(order({ "a.a": sorted.toReversed() }).ordered.map(({ name }) => name)).toEqual(sorted);
});

test("the sort is by the whole of LIB@OBJ", () => {
  expect(names(order({ "a.a": ["x.o"], "a.a.1": ["x.o"] }).ordered)).toEqual(["a.a.1@x.o", "a.a@x.o"]);
});

test("ties go by place in the library and then by content, whatever the paths and the order of inputs", () => {
  const contents = { "a/lib.a:0": 2, "b/lib.a:0": 1, "a/lib.a:1": 0 };
  for (const libraries of [
    { "a/lib.a": ["x.o", "x.o"], "b/lib.a": ["x.o"] },
    { "b/lib.a": ["x.o"], "a/lib.a": ["x.o", "x.o"] },
  ]) {
    expect(order(libraries, [], contents).ordered.map(({ id }) => id)).toEqual(["b/lib.a:0", "a/lib.a:0", "a/lib.a:1"]);
  }
});

test("every unmatched entry gets a warning with its place, the nearest name and a remedy", () => {
  const lines = ["a.a@int.o", "a.a@main.o", "a.a@int.o", "init.o", "a.a@init.o # first", "!a.a@init.o"];
  const { diagnostics } = order({ "a.a": ["init.o", "main.o"] }, lines);
  const miss = 'matches no member; the nearest is "a.a@init.o".';
  expect(diagnostics.map(formatMessage)).toEqual([
    `init.order:1: "a.a@int.o" ${miss} Correct the entry or remove it.`,
    `init.order:3: "a.a@int.o" ${miss} Correct the entry or remove it.`,
    `init.order:4: "init.o" ${miss} Write the entry as LIB@OBJ, or as LIB@* for a whole library.`,
    `init.order:5: "a.a@init.o # first" ${miss} If the line ends in a comment, move the comment to a line of its own.`,
    `init.order:6: "!a.a@init.o" ${miss} An entry cannot be negated: list the members that come first.`,
  ]);
  expect(diagnostics[0]).toMatchObject({ severity: "warning", code: "unmatched-order-entry" });
});
