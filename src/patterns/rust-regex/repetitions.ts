import type { Scanner } from "./scanner.js";

export interface Repetition {
  readonly min: number;
  readonly max: number;
}

export const ONCE: Repetition = { min: 1, max: 1 };

const OPERATORS: Partial<Record<string, Repetition>> = {
  "?": { min: 0, max: 1 },
  "*": { min: 0, max: Infinity },
  "+": { min: 1, max: Infinity },
};
/** Beyond this, Rust refuses the compiled pattern as too big. */
const LARGEST_COUNT = 1_000_000;

/** Reads a repetition operator, if one is next. A lazy one matches the same names, so its `?` is dropped. */
export function readRepetition(scanner: Scanner): Repetition | undefined {
  const operator = OPERATORS[scanner.peek()];
  if (operator !== undefined) scanner.next();
  const repetition = operator ?? readCount(scanner);
  if (repetition !== undefined) scanner.eat("?");
  return repetition;
}

function readCount(scanner: Scanner): Repetition | undefined {
  const text = scanner.braced();
  if (text === undefined) return undefined;
  const match = /^\s*(\d+)\s*(?:(,)(?:\s*(\d+)\s*)?)?$/.exec(text);
  if (match === null) {
    throw scanner.error(
      `{${text}} is not a count`,
      "Write {2}, {2,} or {2,5}; (a|b) for a choice; or \\{ for a brace.",
    );
  }
  const min = Number(match[1]);
  const max = match.at(2) === undefined ? min : Number(match.at(3) ?? Infinity);
  if (max < min) throw scanner.error(`the count {${text}} runs backwards`, "Put the smaller number first.");
  if ((max === Infinity ? min : max) > LARGEST_COUNT) {
    throw scanner.error(`the count {${text}} is too large`, "Use * or + for any number.");
  }
  scanner.skipSpace();
  return { min, max };
}

/** One repetition that does the work of two stacked ones, if there is one. Stacked, they backtrack exponentially. */
export function combine(inner: Repetition, outer: Repetition): Repetition | undefined {
  if (inner.max === 0 || outer.max === 0) return { min: 0, max: 0 };
  // The totals for n and n + 1 rounds lie furthest apart at the smallest n.
  const reach = outer.min === 0 ? 0 : inner.max * outer.min;
  const leavesGap = outer.min !== outer.max && inner.min * (outer.min + 1) > reach + 1;
  const combined = { min: inner.min * outer.min, max: inner.max * outer.max };
  const largest = combined.max === Infinity ? combined.min : combined.max;
  return leavesGap || largest > LARGEST_COUNT ? undefined : combined;
}

export function quantifierOf({ min, max }: Repetition): string {
  if (min === max) return min === 1 ? "" : `{${min}}`;
  const operator = Object.keys(OPERATORS).find((key) => OPERATORS[key]?.min === min && OPERATORS[key].max === max);
  return operator ?? `{${min},${max === Infinity ? "" : max}}`;
}
