// Turns the dependencies between initializers into a suggested order of members. A merge takes one order file, so the
// needs of all slices go into one order.
import { append } from "../collections/lists-by-key.js";
import type { LoadedMember } from "../model/member.js";
import { CONFIDENCES } from "./dependencies.js";
import { entryNamer } from "./entry-names.js";
import { type Need, planOrder } from "./member-order.js";
import { type InitializerDependency, isUnmet } from "./report.js";
import type { SliceAnalysis } from "./slice-analysis.js";

export interface SuggestedEntry {
  /** A line of the order file. */
  readonly entry: string;
  /** Why it stands there, in sentences. */
  readonly reason: string;
}

/** That one member's initializers must follow another's. */
export interface OrderConstraint {
  /** The two members, as entries of the order file. */
  readonly user: string;
  readonly provider: string;
  /** The surest of the dependencies between them. */
  readonly cause: InitializerDependency;
  /** Whether the suggested order meets it. In a cycle, one cannot be met. */
  readonly met: boolean;
}

export interface Suggestion {
  readonly entries: readonly SuggestedEntry[];
  readonly constraints: readonly OrderConstraint[];
  /** In each, a constraint's provider is the next one's user. */
  readonly cycles: readonly (readonly OrderConstraint[])[];
  /** Findings that priorities, or the order within one object, put beyond an order file's reach. */
  readonly incurable: readonly InitializerDependency[];
}

interface CausedNeed extends Need {
  readonly cause: InitializerDependency;
}

export function suggest(slices: readonly SliceAnalysis[]): Suggestion {
  const { texts, needs } = collectNeeds(slices);
  const { order, cycles } = planOrder([...texts.keys()], needs);
  const places = new Int32Array(texts.length);
  order.forEach((member, place) => (places[member] = place));
  const constraintOf = ({ user, provider, cause }: CausedNeed): OrderConstraint => ({
    user: texts[user],
    provider: texts[provider],
    cause,
    met: places[provider] < places[user],
  });

  const constraints = needs.map(constraintOf);
  const [byUser, byProvider] = [new Map<string, OrderConstraint[]>(), new Map<string, OrderConstraint[]>()];
  for (const constraint of constraints) {
    append(byUser, constraint.user, constraint);
    append(byProvider, constraint.provider, constraint);
  }
  return {
    entries: order.map((member) => {
      const entry = texts[member];
      return { entry, reason: reasonFor(byProvider.get(entry) ?? [], byUser.get(entry) ?? []) };
    }),
    constraints,
    cycles: cycles.map((cycle) => cycle.map(constraintOf)),
    incurable: findIncurable(slices),
  };
}

/** The entries of the members that matter, by position, and what they need of one another, the surest first. */
function collectNeeds(slices: readonly SliceAnalysis[]): { texts: string[]; needs: CausedNeed[] } {
  const numbers = new Map<string, number>();
  const found = slices.flatMap(({ members, merged, listed, dependencies }) => {
    const movable = dependencies.filter(({ report }) => report.orderedBy === "position");
    const involved = new Set([...listed, ...movable.flatMap(({ user, provider }) => [user, provider])]);
    const entryOf = entryNamer(members);
    const own = new Map<LoadedMember, number>();
    for (const member of merged.filter((candidate) => involved.has(candidate))) {
      const text = entryOf(member);
      const number = numbers.get(text) ?? numbers.size;
      numbers.set(text, number);
      own.set(member, number);
    }
    return movable.flatMap(({ report: cause, ...pair }) => {
      const [user, provider] = [own.get(pair.user), own.get(pair.provider)];
      if (user === undefined || provider === undefined || user === provider) return [];
      return { user, provider, cause, doubt: CONFIDENCES.indexOf(cause.confidence) };
    });
  });
  found.sort((a, b) => a.doubt - b.doubt);
  return { texts: [...numbers.keys()], needs: distinct(found, ({ user, provider }) => `${user} ${provider}`) };
}

function findIncurable(slices: readonly SliceAnalysis[]): InitializerDependency[] {
  const reports = slices.flatMap(({ dependencies }) => dependencies.map(({ report }) => report));
  return distinct(
    reports.filter((report) => report.orderedBy !== "position" && isUnmet(report)),
    ({ user, variable }) => JSON.stringify([user.member, user.symbol, variable.symbol]),
  );
}

function distinct<T>(items: readonly T[], keyOf: (item: T) => string): T[] {
  const seen = new Set<string>();
  return items.filter((item) => seen.size < seen.add(keyOf(item)).size);
}

function reasonFor(provides: readonly OrderConstraint[], needs: readonly OrderConstraint[]): string {
  const others = ({ length }: readonly unknown[]): string => (length > 1 ? ` and ${length - 1} more` : "");
  const sentences: string[] = [];
  if (needs.length > 0) {
    const [{ provider, cause }] = needs;
    sentences.push(`Needs ${provider}${others(needs)}: it ${cause.access} ${cause.variable.name}.`);
  }
  if (provides.length > 0) {
    const [{ user, cause }] = provides;
    sentences.push(`Sets up ${cause.variable.name} for ${user}${others(provides)}.`);
  }
  return sentences.join(" ") || "Listed in the order file that was given.";
}
