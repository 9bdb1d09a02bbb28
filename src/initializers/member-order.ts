// Orders members so that each follows those that it needs.
import { append } from "../collections/lists-by-key.js";

export interface Need {
  readonly user: number;
  readonly provider: number;
  /** Within a cycle, the needs with the most doubt give way first. */
  readonly doubt: number;
}

export interface MemberPlan<T extends Need> {
  readonly order: readonly number[];
  /** For each knot of members that need one another, one of its cycles: each need's provider is the next one's user. */
  readonly cycles: readonly (readonly T[])[];
}

/** Keeps the order of `members` as far as it can: a provider moves to just before the first member that needs it. */
export function planOrder<T extends Need>(members: readonly number[], needs: readonly T[]): MemberPlan<T> {
  const knots = findKnots(members, needs);
  const knotOf = new Map(knots.flatMap((knot, i) => knot.map((member) => [member, i] as const)));
  const inner = new Map<number | undefined, T[]>();
  for (const need of needs) {
    if (knotOf.get(need.user) === knotOf.get(need.provider)) append(inner, knotOf.get(need.user), need);
  }
  const order = knots.flatMap((knot, i) => {
    const own = inner.get(i);
    if (own === undefined) return knot;
    const mostDoubt = own.reduce((most, { doubt }) => Math.max(most, doubt), 0);
    const surer = own.filter(({ doubt }) => doubt < mostDoubt);
    return surer.length === 0 ? knot : planOrder(knot, surer).order;
  });
  return { order, cycles: [...inner.values()].map(shortestCycle) };
}

function byUser<T extends Need>(needs: readonly T[]): Map<number, T[]> {
  const lists = new Map<number, T[]>();
  for (const need of needs) append(lists, need.user, need);
  return lists;
}

/** Tarjan's strongly connected components, which come out providers first. Each lists its members as the search left them. */
function findKnots(members: readonly number[], needs: readonly Need[]): number[][] {
  const needsOf = byUser(needs);
  const numbers = new Map<number, number>();
  const placed = new Set<number>();
  const finished: number[] = [];
  const knots: number[][] = [];
  const path: { member: number; number: number; lowest: number; next: number; firstFinished: number }[] = [];
  const enter = (member: number): void => {
    path.push({ member, number: numbers.size, lowest: numbers.size, next: 0, firstFinished: finished.length });
    numbers.set(member, numbers.size);
  };

  for (const start of members) {
    if (!numbers.has(start)) enter(start);
    for (let top = path.at(-1); top !== undefined; top = path.at(-1)) {
      const need = needsOf.get(top.member)?.at(top.next++);
      if (need !== undefined) {
        const number = numbers.get(need.provider);
        if (number === undefined) enter(need.provider);
        else if (!placed.has(need.provider)) top.lowest = Math.min(top.lowest, number);
        continue;
      }
      path.pop();
      finished.push(top.member);
      if (top.lowest < top.number) {
        path[path.length - 1].lowest = Math.min(path[path.length - 1].lowest, top.lowest);
        continue;
      }
      const knot = finished.splice(top.firstFinished);
      for (const member of knot) placed.add(member);
      knots.push(knot);
    }
  }
  return knots;
}

/** Through the user of the first need. All of `needs` lie within one knot, so there is one. */
function shortestCycle<T extends Need>(needs: readonly T[]): T[] {
  const needsOf = byUser(needs);
  const start = needs[0].user;
  const arrivals = new Map<number, T>();
  const queue = [start];
  for (const member of queue) {
    for (const need of needsOf.get(member) ?? []) {
      if (arrivals.has(need.provider)) continue;
      arrivals.set(need.provider, need);
      queue.push(need.provider);
    }
  }
  const cycle: T[] = [];
  for (let need = arrivals.get(start); need !== undefined; need = arrivals.get(need.user)) {
    cycle.push(need);
    if (need.user === start) break;
  }
  return cycle.reverse();
}
