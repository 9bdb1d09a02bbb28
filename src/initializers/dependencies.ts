// Finds which initializer needs which other one to have run. It first learns which variables each initializer sets up,
// and then searches each initializer's calls for uses of variables that another one sets up.
import { append } from "../collections/lists-by-key.js";
import { Binding } from "../model/global-symbols.js";
import { Effects, STEP, STEP_SIZE } from "./effects.js";
import { Content } from "./object-image.js";
import { NO_NODE, type Program } from "./program.js";
import type { Initializer } from "./run-order.js";
import { type Activity, ActivityFinder, type SetUp } from "./set-ups.js";
import { bitOf, Use, WRITING } from "./uses.js";

export const CONFIDENCES = ["high", "medium", "low"] as const;
export type Confidence = (typeof CONFIDENCES)[number];

export interface Dependency {
  /** The place in the run order of the initializer that uses the variable. */
  readonly user: number;
  readonly setUp: SetUp;
  readonly use: Use;
  /** The shortest way from the initializer to the function that uses the variable. */
  readonly chain: readonly number[];
  readonly confidence: Confidence;
}

/** How one initializer uses one variable. */
interface VariableUse {
  /** A bit for each use. */
  uses: number;
  /** The step to report, and its function: the first read or write, or failing that the first use of any kind. */
  step: number;
  node: number;
}

/** The uses in which an instruction is seen to touch the variable, and not only to pass its address on. */
const DIRECT_ACCESSES = bitOf(Use.Read) | WRITING;

export class DependencyFinder {
  private readonly effects: Effects;
  private readonly roots: number[];
  private readonly activities: (Activity | undefined)[] = [];
  /** By variable: every set-up of it, in run order. */
  private readonly setUps = new Map<number, SetUp[]>();
  /** By inline variable and position: the first of that object's initializers that sets it up. */
  private readonly inlineSetUps = new Map<string, number>();
  /** By variable: the set-up that other initializers are taken to rely on. */
  private readonly chosenSetUps = new Map<number, SetUp>();
  /** By function: the last search that reached it, and its caller on that way. */
  private readonly visits: Int32Array;
  private readonly callers: Int32Array;
  private search = 0;

  constructor(
    private readonly program: Program,
    private readonly initializers: readonly Initializer[],
    namePrefix: string,
  ) {
    this.effects = new Effects(program, namePrefix);
    this.roots = initializers.map(({ position, atom }) => program.nodeOf(position, atom));
    this.visits = new Int32Array(program.nodeCount);
    this.callers = new Int32Array(program.nodeCount);
  }

  /** `pause` is awaited after each initializer, so that a long search can be cancelled. */
  async find(pause: () => Promise<void>): Promise<Dependency[]> {
    const activityFinder = new ActivityFinder(this.program, this.effects);
    const followed = this.roots.flatMap((root, initializer) => (root === NO_NODE ? [] : initializer));
    for (const initializer of followed) {
      this.effects.study(this.roots[initializer]);
      const activity = activityFinder.find(initializer, this.roots[initializer]);
      this.activities[initializer] = activity;
      for (const setUp of activity.setUps.values()) append(this.setUps, setUp.variable, setUp);
      await pause();
    }
    for (const [variable, setUps] of this.setUps) {
      const chosen = this.choose(setUps);
      if (chosen !== undefined) this.chosenSetUps.set(variable, chosen);
      for (const { initializer } of this.isInline(variable) ? setUps.toReversed() : []) {
        this.inlineSetUps.set(`${variable} ${this.initializers[initializer].position}`, initializer);
      }
    }
    const dependencies: Dependency[][] = [];
    for (const initializer of followed) {
      dependencies.push(this.dependenciesOf(initializer));
      await pause();
    }
    return dependencies.flat();
  }

  /**
   * Picks the set-up that others rely on. It is the one in the variable's own object, or else, for a variable that
   * starts as zeros, the only one there is.
   */
  private choose(setUps: readonly SetUp[]): SetUp | undefined {
    const own = setUps.filter((setUp) => this.isOwn(setUp));
    if (own.length > 0) return own.find(({ how }) => how === Use.Construct) ?? own[0];
    return setUps.length === 1 && this.program.content(setUps[0].variable) === Content.Zeros ? setUps[0] : undefined;
  }

  private isOwn({ variable, initializer }: SetUp): boolean {
    return this.isInline(variable) || this.program.position(variable) === this.initializers[initializer].position;
  }

  /** An inline variable or a template's static member: each object that uses it brings a guarded initializer for it. */
  private isInline(variable: number): boolean {
    const name = this.program.globalName(variable);
    return name >= 0 && this.program.resolution.columns.binding[name] === Binding.Weak;
  }

  private dependenciesOf(user: number): Dependency[] {
    const dependencies = new Map<number, Dependency>();
    for (const [variable, found] of this.findUses(user, false)) {
      const setUp = this.chosenSetUps.get(variable);
      if (setUp === undefined || this.setsUpOnDemand(user, setUp, found)) continue;
      const path = this.pathTo(found);
      const confidence = this.isOwn(setUp) && path.use !== Use.Mention && setUp.how !== Use.Mention ? "medium" : "low";
      dependencies.set(variable, { user, setUp, ...path, confidence });
    }
    for (const [variable, found] of dependencies.size > 0 ? this.findUses(user, true) : []) {
      const known = dependencies.get(variable);
      if (known?.confidence !== "medium" || !(found.uses & DIRECT_ACCESSES)) continue;
      dependencies.set(variable, { ...known, ...this.pathTo(found), confidence: "high" });
    }
    return [...dependencies.values()];
  }

  /** Whether the user sets the variable up itself if nobody has before, so that the order does not matter. */
  private setsUpOnDemand(user: number, setUp: SetUp, { uses }: VariableUse): boolean {
    const { variable, site, how } = setUp;
    if (this.visits[site] === this.search) return true;
    if ((this.inlineSetUps.get(`${variable} ${this.initializers[user].position}`) ?? Infinity) <= user) return true;

    // The same code, inlined into both: each tests and sets one flag, and writes the variable.
    const [mine, theirs] = [this.activities[user], this.activities[setUp.initializer]];
    if (mine === undefined || theirs === undefined) return false;
    const writes = mine.setUps.has(variable) || (how === Use.Write && (uses & WRITING) !== 0);
    return writes && [...mine.updated].some((flag) => theirs.updated.has(flag));
  }

  /**
   * Finds the variables that an initializer reaches. The search is breadth first, so that the chains are short. With
   * `certainOnly` it follows only the steps that always run.
   */
  private findUses(user: number, certainOnly: boolean): Map<number, VariableUse> {
    const search = ++this.search;
    const { visits, callers } = this;
    const { steps, starts, ends } = this.effects;
    const variableUses = new Map<number, VariableUse>();
    const queue = [this.roots[user]];
    visits[queue[0]] = search;
    callers[queue[0]] = NO_NODE;
    for (const node of queue) {
      for (let step = starts[node]; step < ends[node]; step += STEP_SIZE) {
        if (certainOnly && steps[step + STEP.certain] === 0) continue;
        const use = steps[step + STEP.use] as Use;
        const target = steps[step + STEP.target];
        if (use === Use.Call) {
          if (visits[target] === search) continue;
          visits[target] = search;
          callers[target] = node;
          queue.push(target);
        } else if (use !== Use.Register && this.chosenSetUps.has(target)) {
          const found = variableUses.get(target) ?? { uses: 0, step, node };
          if (bitOf(use) & DIRECT_ACCESSES && !(found.uses & DIRECT_ACCESSES)) Object.assign(found, { step, node });
          found.uses |= bitOf(use);
          variableUses.set(target, found);
        }
      }
    }
    return variableUses;
  }

  private pathTo({ step, node }: VariableUse): Pick<Dependency, "use" | "chain"> {
    const via = this.effects.steps[step + STEP.via];
    const chain = via === NO_NODE ? [] : [via];
    for (let link = node; link !== NO_NODE; link = this.callers[link]) chain.push(link);
    return { use: this.effects.steps[step + STEP.use] as Use, chain: chain.reverse() };
  }
}
