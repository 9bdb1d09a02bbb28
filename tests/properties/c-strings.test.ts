import fc from "fast-check";
import { expect, test } from "vitest";
import { copyCString, cStringLength } from "../../src/formats/c-strings.js";

// The values beside 0 and 0x80 are those that a test of four bytes at once could mistake for a NUL.
const nameByte = fc.constantFrom(0x01, 0x41, 0x7f, 0x80, 0x81, 0xff);
const others = fc.array(fc.oneof(nameByte, fc.constant(0)), { maxLength: 5 });
const UNTOUCHED = 0xee;

test("a name is measured and copied whole, whatever its length and its neighbours", () => {
  const property = fc.property(others, fc.array(nameByte, { maxLength: 13 }), others, (before, name, after) => {
    const source = new DataView(Uint8Array.from([...before, ...name, 0, ...after]).buffer);
    expect(cStringLength(source, before.length)).toBe(name.length);

    const target = new Uint8Array(name.length + 3).fill(UNTOUCHED);
    expect(copyCString(source, before.length, new DataView(target.buffer), 1)).toBe(name.length + 2);
    expect([...target]).toEqual([UNTOUCHED, ...name, 0, UNTOUCHED]);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
