// Ways to reduce a value that each member states, such as a flag or a build attribute, to the one that the merged
// object states. Where two values cannot go together, the error names both members.
import { ArweldError } from "../../messages/errors.js";

/** A value, with the member that states it. */
export interface MemberValue<T> {
  readonly place: string;
  readonly value: T;
}

/** The value that all members state, or undefined if none states one. It is an error if they differ. */
export function agreedValue<T extends number | string>(stated: readonly MemberValue<T>[], what: string): T | undefined {
  const other = stated.find(({ value }) => value !== stated[0].value);
  if (other !== undefined) throw disagreement(stated[0], other, what);
  return stated.at(0)?.value;
}

/** The value that all members state, or undefined if they differ. This suits a value that may be left out. */
export function unanimousValue<T extends number | string>(stated: readonly MemberValue<T>[]): T | undefined {
  return stated.every(({ value }) => value === stated[0].value) ? stated.at(0)?.value : undefined;
}

/** Folds the values with `combine`, which returns undefined for two values that cannot go together. */
export function combinedValue(
  stated: readonly MemberValue<number>[],
  what: string,
  combine: (a: number, b: number) => number | undefined,
): number | undefined {
  let merged = stated.at(0);
  for (const next of stated) {
    if (merged === undefined || next.value === merged.value) continue;
    const value = combine(merged.value, next.value);
    if (value === undefined) throw disagreement(merged, next, what);
    if (value !== merged.value) merged = { place: next.place, value };
  }
  return merged?.value;
}

function disagreement(
  first: MemberValue<number | string>,
  other: MemberValue<number | string>,
  what: string,
): ArweldError {
  return new ArweldError("incompatible-inputs", {
    place: other.place,
    reason: `its ${what} is ${other.value}, but that of ${first.place} is ${first.value}`,
    remedy: "Build both for the same processor and ABI.",
  });
}
