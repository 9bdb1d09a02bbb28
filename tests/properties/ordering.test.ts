import fc from "fast-check";
import { expect, test } from "vitest";
import { orderMembers } from "../../src/order/positions.js";
import { clusterCalls } from "../../src/order-tools/call-clusters.js";
import { combineOrders } from "../../src/order-tools/combine-orders.js";
import { namedMembers } from "../order/named-members.js";

const SETTINGS = { seed: 1, numRuns: 300 };

const memberName = fc.stringMatching(/^[abBé\u{1F600}\uFFFD]{1,2}\.o$/u);
const members = fc
  .dictionary(fc.constantFrom("liba.a", "libB.a", "x/libc.a"), fc.array(memberName, { maxLength: 6 }))
  .map(namedMembers);
const entries = fc.array(fc.constantFrom("liba.a@*", "*@a*.o", "libB.a@b.o", "libB.a@b.o#2", "libc.a@?.o", "no@no"));

function ordered(list, texts: string[]) {
  const lines = texts.map((text) => ({ text, place: "test.order" }));
  return orderMembers(list, lines, () => 0).ordered.map(({ id }) => id);
}

test("every member gets one position, whatever order the inputs come in", () => {
  const shuffled = members.chain((list) =>
    fc.tuple(fc.constant(list), fc.shuffledSubarray(list, { minLength: list.length })),
  );
  const total = fc.property(shuffled, entries, ([list, other], texts) => {
    expect(ordered(list, texts).toSorted()).toEqual(list.map(({ id }) => id).toSorted());
    expect(ordered(other, texts)).toEqual(ordered(list, texts));
  });
  fc.assert(total, SETTINGS);
});

test("a new library leaves the order of the others as it was", () => {
  const stable = fc.property(members, entries, fc.array(memberName), (list, texts, added) => {
    const grown = ordered([...namedMembers({ "libb.a": added }), ...list], texts);
    expect(grown.filter((id) => !id.startsWith("libb.a"))).toEqual(ordered(list, texts));
  });
  fc.assert(stable, SETTINGS);
});

test("an order file that lists every member gives exactly its order", () => {
  const listed = members.chain((list) => fc.shuffledSubarray(list, { minLength: list.length }));
  const exact = fc.property(listed, (list) => {
    const texts = list.map(({ library, name, occurrence }) => `${library}@${name}#${occurrence}`);
    expect(ordered(list.toReversed(), texts)).toEqual(list.map(({ id }) => id));
  });
  fc.assert(exact, SETTINGS);
});

const LETTERS = [..."abcdefghij"];
const weighted = (entries: fc.Arbitrary<string[]>) =>
  fc.array(fc.record({ entries, weight: fc.integer({ min: 1, max: 5 }) }), { minLength: 1, maxLength: 5 });

test("combined orders hold every entry once, and keep each one's order if they do not disagree", () => {
  const combining = fc.property(
    fc.oneof(weighted(fc.subarray(LETTERS)), weighted(fc.shuffledSubarray(LETTERS))),
    (orders) => {
      const { entries, overruled } = combineOrders(orders);
      expect(entries.toSorted()).toEqual([...new Set(orders.flatMap((order) => order.entries))].toSorted());
      const kept = orders.every(
        (order) => `${entries.filter((entry) => order.entries.includes(entry))}` === `${order.entries}`,
      );
      expect(kept).toBe(overruled.length === 0);
      if (orders.every((order) => `${order.entries}` === `${order.entries.toSorted()}`)) expect(kept).toBe(true);
    },
  );
  fc.assert(combining, SETTINGS);
});

test("clustering lists every function once, with the busiest pair side by side", () => {
  const letter = fc.constantFrom(...LETTERS);
  const calls = fc.array(fc.record({ caller: letter, callee: letter, weight: fc.integer({ min: 1, max: 9 }) }), {
    maxLength: 30,
  });
  const clustering = fc.property(calls, (light) => {
    const all = [...light, { caller: "c", callee: "h", weight: 1000 }];
    const order = clusterCalls(all);
    expect(order.toSorted()).toEqual([...new Set(all.flatMap(({ caller, callee }) => [caller, callee]))].toSorted());
    expect(Math.abs(order.indexOf("c") - order.indexOf("h"))).toBe(1);
  });
  fc.assert(clustering, SETTINGS);
});
