// Combines several order files into one, for `order merge`. Where they disagree, the greater weight wins.
import { append } from "../collections/lists-by-key.js";

export interface WeightedOrder {
  /** Without repeats. */
  readonly entries: readonly string[];
  readonly weight: number;
}

export interface CombinedOrder {
  readonly entries: string[];
  /** Entries that were placed ahead of their turn in some list, because the lists disagree. */
  readonly overruled: string[];
}

/** One order that keeps every list's own, unless they disagree, and in which neighbours stay together. */
export function combineOrders(orders: readonly WeightedOrder[]): CombinedOrder {
  const { entries, overruled } = interleave(orders);
  return { entries: keepNeighboursTogether(entries, orders), overruled };
}

/**
 * Takes the next entry of some list each time. It prefers the one that the lists with the least weight want later, and
 * then the one that follows the last entry in the heaviest lists.
 */
function interleave(orders: readonly WeightedOrder[]): CombinedOrder {
  const weights = new Map<string, number>();
  for (const { entries, weight } of orders) for (const entry of entries) add(weights, entry, weight);
  const next = orders.map(() => 0);
  const placed = new Set<string>();
  const overruled: string[] = [];
  let last: string | undefined;
  while (placed.size < weights.size) {
    const wanting = new Map<string, number>();
    const adjoining = new Map<string, number>();
    orders.forEach(({ entries, weight }, i) => {
      while (placed.has(entries[next[i]])) next[i]++;
      if (next[i] === entries.length) return;
      add(wanting, entries[next[i]], weight);
      add(adjoining, entries[next[i]], next[i] > 0 && entries[next[i] - 1] === last ? weight : 0);
    });
    const [best] = [...wanting]
      .map(([entry, weight]) => ({ entry, weight, against: (weights.get(entry) ?? 0) - weight }))
      .sort(
        (a, b) =>
          a.against - b.against || (adjoining.get(b.entry) ?? 0) - (adjoining.get(a.entry) ?? 0) || b.weight - a.weight,
      );
    if (best.against > 0) overruled.push(best.entry);
    placed.add((last = best.entry));
  }
  return { entries: [...placed], overruled };
}

/**
 * Brings neighbours together without breaking the settled order of any list. All that must precede an entry is placed
 * first, and of that its heaviest neighbour last, so that the two end up side by side.
 */
function keepNeighboursTogether(settled: readonly string[], orders: readonly WeightedOrder[]): string[] {
  const ranks = new Map(settled.map((entry, rank) => [entry, rank]));
  const before = new Map<number, [rank: number, weight: number][]>();
  const followed = new Set<number>();
  for (const { entries, weight } of orders) {
    const own = entries.map((entry, index) => ({ index, rank: ranks.get(entry) ?? 0 })).sort((a, b) => a.rank - b.rank);
    for (let i = 1; i < own.length; i++) {
      append(before, own[i].rank, [own[i - 1].rank, own[i].index === own[i - 1].index + 1 ? weight : 0]);
      followed.add(own[i - 1].rank);
    }
  }

  const placed = new Set<string>();
  const opened = new Set<number>();
  const pending = [...ranks.values()].filter((rank) => !followed.has(rank)).reverse();
  for (let rank = pending.pop(); rank !== undefined; rank = pending.pop()) {
    if (opened.has(rank)) {
      placed.add(settled[rank]);
      continue;
    }
    opened.add(rank);
    const closeness = new Map<number, number>();
    for (const [earlier, weight] of before.get(rank) ?? []) add(closeness, earlier, weight);
    const closestFirst = [...closeness].sort((a, b) => b[1] - a[1] || b[0] - a[0]);
    pending.push(rank);
    for (const [earlier] of closestFirst) pending.push(earlier);
  }
  return [...placed];
}

function add<Key>(totals: Map<Key, number>, key: Key, amount: number): void {
  totals.set(key, (totals.get(key) ?? 0) + amount);
}
