// Orders members so that each follows those that it needs. Members that need one another form a strongly connected
// component, within which no order meets every need.
import { append } from "../collections/lists-by-key.js";

export interface Need {
  readonly user: number;
  readonly provider: number;
  /** Within a cycle, the needs with the most doubt give way first. */
  readonly doubt: number;
}

export interface MemberPlan<T extends Need> {
  readonly order: readonly number[];
  /** For each component that has cycles, one of them: each need's provider is the next one's user. */
  readonly cycles: readonly (readonly T[])[];
}

/** Keeps the order of `members` as far as it can: a provider moves to just before the first member that needs it. */
export function planOrder<T extends Need>(members: readonly number[], needs: readonly T[]): MemberPlan<T> {
  const components = findComponents(members, needs);
  const componentOf = new Map(components.flatMap((component, i) => component.map((member) => [member, i] as const)));
  const inner = new Map<number | undefined, T[]>();
  for (const need of needs) {
    if (componentOf.get(need.user) === componentOf.get(need.provider)) append(inner, componentOf.get(need.user), need);
  }
  const order = components.flatMap((component, i) => {
    const own = inner.get(i);
    if (own === undefined) return component;
    const mostDoubt = own.reduce((most, { doubt }) => Math.max(most, doubt), 0);
    const surer = own.filter(({ doubt }) => doubt < mostDoubt);
    return surer.length === 0 ? component : planOrder(component, surer).order;
  });
  return { order, cycles: [...inner.values()].map(shortestCycle) };
}

function byUser<T extends Need>(needs: readonly T[]): Map<number, T[]> {
  const lists = new Map<number, T[]>();
  for (const need of needs) append(lists, need.user, need);
  return lists;
}

/** Tarjan's strongly connected components, which come out providers first. Each lists its members as the search left them. */
function findComponents(members: readonly number[], needs: readonly Need[]): number[][] {
  const needsOf = byUser(needs);
  const numbers = new Map<number, number>();
  const placed = new Set<number>();
  const finished: number[] = [];
  const components: number[][] = [];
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
      const component = finished.splice(top.firstFinished);
      for (const member of component) placed.add(member);
      components.push(component);
    }
  }
  return components;
}

/** Through the user of the first need. All of `needs` lie within one component, so there is one. */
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
