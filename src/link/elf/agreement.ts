import { ArweldError } from "../../messages/errors.js";

/** What one object says. */
export interface Vote<T> {
  readonly place: string;
  readonly value: T;
}

/** The value that all votes have, or undefined if there are none. */
export function agreedValue<T extends number | string>(votes: readonly Vote<T>[], what: string): T | undefined {
  const other = votes.find(({ value }) => value !== votes[0].value);
  if (other !== undefined) throw disagreement(votes[0], other, what);
  return votes.at(0)?.value;
}

/** The same, for what may simply be left unsaid if the objects differ. */
export function unanimousValue<T extends number | string>(votes: readonly Vote<T>[]): T | undefined {
  return votes.every(({ value }) => value === votes[0].value) ? votes.at(0)?.value : undefined;
}

/** Folds the votes with `combine`, which returns undefined for two values that cannot go together. */
export function combinedValue(
  votes: readonly Vote<number>[],
  what: string,
  combine: (a: number, b: number) => number | undefined,
): number | undefined {
  let merged = votes.at(0);
  for (const vote of votes) {
    if (merged === undefined || vote.value === merged.value) continue;
    const value = combine(merged.value, vote.value);
    if (value === undefined) throw disagreement(merged, vote, what);
    if (value !== merged.value) merged = { place: vote.place, value };
  }
  return merged?.value;
}

function disagreement(first: Vote<number | string>, other: Vote<number | string>, what: string): ArweldError {
  return new ArweldError("incompatible-inputs", {
    place: other.place,
    reason: `its ${what} is ${other.value}, but that of ${first.place} is ${first.value}`,
    remedy: "Build both for the same processor and ABI.",
  });
}
