// Applies a symbol order, before and after planning. Before, it finds the listed symbols in each object, so that
// planning can cut their functions out (move-functions.ts). After, it ranks the contributions that those became.
import * as C from "../../formats/macho/constants.js";
import { MachOObject } from "../../formats/macho/read.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import type { Target } from "../../model/member.js";
import type { Movable, Ordering } from "../../model/ordering.js";
import type { Resolution } from "../../model/resolution.js";
import {
  type Contribution,
  type Fragment,
  Label,
  type ObjectPlan,
  Obstacle,
  syntheticFragment,
  wholeContribution,
} from "./plan.js";

const REASONS = new Map<number, string>([
  [Obstacle.NotCode, "they are not in a code section"],
  [Obstacle.OwnSection, "they are in a code section with a name of its own, which the program may count on"],
  [
    Obstacle.NoSubsections,
    "their members lack .subsections_via_symbols, so code may run on from one symbol to the next",
  ],
  [Obstacle.NoFunction, "they label no function's bytes"],
  [Obstacle.ReachedByAddress, "a reference by address may mean either them or a neighbour"],
  [Obstacle.DebugInfo, "their members' debug info ties all their code together (--strip-debug frees them)"],
]);
const ALIAS_REASON = "they are aliases of other symbols, which can be listed instead";

interface Candidate extends Movable {
  readonly position: number;
  readonly symbol: number;
}

export interface OrderedCode {
  /** The contributions that come first in `__text`, in order. */
  readonly leading: readonly Contribution[];
  readonly fragments: readonly Fragment[];
  readonly diagnostics: readonly Diagnostic[];
}

export class SymbolOrder {
  /** The symbols that the order lists, by their object's position. */
  private readonly listed: Candidate[][];

  constructor(
    private readonly ordering: Ordering,
    { objects }: Resolution,
    private readonly target: Target,
  ) {
    const mentioned = objects.map(({ member }, position) => {
      const { symbols } = new MachOObject(member.bytes, member.place);
      const candidates: Candidate[] = [];
      for (let symbol = 0; symbol < symbols.count; symbol++) {
        const type = symbols.type(symbol) & (C.N_STAB | C.N_TYPE);
        if (type & C.N_STAB || (type === C.N_UNDF && symbols.value(symbol) === 0)) continue;
        const name = symbols.name(symbol);
        const obstacle = type === C.N_INDR ? ALIAS_REASON : undefined;
        if (ordering.mentions(name)) candidates.push({ name, member, position, symbol, obstacle });
      }
      return candidates;
    });
    // An entry may be for one member or one architecture only.
    const matched = new Set([...ordering.match(mentioned.flat(), target).values()].flat());
    this.listed = mentioned.map((candidates) => candidates.filter((candidate) => matched.has(candidate)));
  }

  /** The symbols that an object's plan must try to move. */
  symbolsOf(position: number): number[] {
    return this.listed[position].map(({ symbol }) => symbol);
  }

  /** Ranks the functions that planning cut out, and reports the listed symbols that could not move. */
  arrange(plans: readonly ObjectPlan[]): OrderedCode {
    const candidates = plans.flatMap(({ moveOutcomes, contributions }, position) => {
      const byPart = new Map(contributions.map((contribution) => [contribution.part, contribution]));
      return this.listed[position].flatMap((candidate, i) => {
        const outcome = moveOutcomes[i];
        if (outcome === Obstacle.Duplicate) return [];
        const obstacle = outcome === Obstacle.Dead ? undefined : (candidate.obstacle ?? REASONS.get(outcome));
        return [{ ...candidate, obstacle, contribution: byPart.get(outcome) }];
      });
    });
    const { moved, diagnostics } = this.ordering.arrange(candidates, this.target);
    const functions = [...new Set(moved.flatMap(({ contribution }) => contribution ?? []))];
    const fragments = functions.slice(0, 1).flatMap(paddingBefore);
    return {
      leading: [...fragments.flatMap(({ contributions }) => contributions), ...functions],
      fragments,
      diagnostics,
    };
  }
}

/**
 * The first function may have to start some way past its section's start, to keep its alignment. The bytes before it
 * then need a label, since a section must start with one.
 */
function paddingBefore({ segment, name, flags, alignmentOffset }: Contribution): Fragment[] {
  if (alignmentOffset === 0) return [];
  const padding = wholeContribution(
    0,
    { segment, name, flags, size: alignmentOffset, alignment: 1 },
    new Uint8Array(alignmentOffset),
  );
  return [syntheticFragment("the padding before the first function", [padding], [{ label: Label.Head, offset: 0 }])];
}
