// Compares the order of two releases' initializers, and of their members.
import { firstWhere } from "../../collections/binary-search.js";
import { memberKey, onlyIn, type ReleaseSlice, type SliceChange } from "./release.js";

/** Compilers and prelinks number the local names that repeat. */
const NUMBER = /\.\d+$/;

export interface NamedInitializer {
  readonly symbol: string;
  /** Its source file or member, which tells two static functions of one name apart. */
  readonly origin?: string;
}

/** Each list is in running order. One that now runs before another that it used to follow may find nothing set up. */
export function compareInitializers(
  old: readonly NamedInitializer[],
  next: readonly NamedInitializer[],
): SliceChange[] {
  const lists = [old, next].map((list) =>
    list.map(({ symbol, origin }) => ({ symbol: symbol.replace(NUMBER, ""), origin })),
  );
  const repeated = new Set(lists.flatMap((list) => repeatsIn(list.map(({ symbol }) => symbol))));
  const [before, after] = lists.map((list) => {
    const counts = new Map<string, number>();
    return new Map(
      list.map(({ symbol, origin = "" }) => {
        const key = repeated.has(symbol) ? `${symbol} ${origin}` : symbol;
        counts.set(key, (counts.get(key) ?? 0) + 1);
        return [`${key} ${counts.get(key)}`, symbol];
      }),
    );
  });
  return compareOrders("initializer", before, after, true);
}

export function compareMembers(old: ReleaseSlice, next: ReleaseSlice): SliceChange[] {
  if (old.archive === undefined || next.archive === undefined) return [];
  // A lone object is named after its file, which may be all that two builds differ in.
  if (old.archive.members.length === 1 && next.archive.members.length === 1) return [];
  const [before, after] = [old.archive.members, next.archive.members].map(
    (list) => new Map(list.map(memberKey).map((key) => [key, key])),
  );
  return compareOrders("member", before, after, false);
}

/** Each map gives the items' names by their keys, in order. */
function compareOrders(
  kind: SliceChange["kind"],
  before: ReadonlyMap<string, string>,
  after: ReadonlyMap<string, string>,
  movesBreak: boolean,
): SliceChange[] {
  const oldPositions = new Map([...before.keys()].map((key, position) => [key, position]));
  const common = [...after].flatMap(([key, symbol], position) => {
    const oldPosition = oldPositions.get(key);
    return oldPosition === undefined ? [] : { symbol, position, oldPosition };
  });
  const unmoved = longestRise(common.map(({ oldPosition }) => oldPosition));
  return [
    ...onlyIn(before, after).map(
      (key) => ({ kind, action: "removed", symbol: before.get(key) ?? key, breaks: false }) as const,
    ),
    ...common
      .filter((_, i) => !unmoved.has(i))
      .map(({ symbol, position, oldPosition }): SliceChange => {
        return {
          kind,
          action: "moved",
          symbol,
          old: `#${oldPosition + 1}`,
          new: `#${position + 1}`,
          breaks: movesBreak,
        };
      }),
    ...onlyIn(after, before).map(
      (key) => ({ kind, action: "added", symbol: after.get(key) ?? key, breaks: false }) as const,
    ),
  ];
}

function repeatsIn(names: readonly string[]): string[] {
  const seen = new Set<string>();
  return names.filter((name) => seen.has(name) || !seen.add(name));
}

/** The indexes of a longest increasing subsequence. The fewest moves that explain a new order leave these in place. */
function longestRise(values: readonly number[]): Set<number> {
  /** By length, less one: the index at which the rise with the lowest end ends. */
  const ends: number[] = [];
  const previous = values.map((value, i) => {
    const length = firstWhere(ends.length, (each) => values[ends[each]] >= value);
    ends[length] = i;
    return length > 0 ? ends[length - 1] : undefined;
  });
  const rise = new Set<number>();
  for (let i = ends.at(-1); i !== undefined; i = previous[i]) rise.add(i);
  return rise;
}
