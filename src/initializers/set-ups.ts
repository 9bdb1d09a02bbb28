// Which variables an initializer sets up, as against those that it reads or updates.
import { type Effects, STEP, STEP_SIZE } from "./effects.js";
import { isGeneratedInitializer, setsItselfUp } from "./known-names.js";
import { Content } from "./object-image.js";
import type { Program } from "./program.js";
import { bitOf, Use, WRITING } from "./uses.js";

export interface SetUp {
  readonly variable: number;
  /** The initializer's place in the run order. */
  readonly initializer: number;
  /** `Construct`, `Write`, or `Mention` where instructions are not decoded. */
  readonly how: Use;
  /** The function that does it. */
  readonly site: number;
}

/** What one initializer does to variables. */
export interface Activity {
  readonly setUps: ReadonlyMap<number, SetUp>;
  /** Those that it reads and then writes: counters, lists, and the flags of code that runs once. */
  readonly updated: ReadonlySet<number>;
}

/** What has happened to one variable so far, while one initializer runs. */
interface History {
  readonly first: Use;
  /** A bit for each use before a destructor was registered. */
  uses: number;
  registered: boolean;
  site: number;
}

export class ActivityFinder {
  /** By function: the last initializer that reached it, plus 1, so that 0 means none. */
  private readonly visits: Int32Array;

  constructor(
    private readonly program: Program,
    private readonly effects: Effects,
  ) {
    this.visits = new Int32Array(program.nodeCount);
  }

  find(initializer: number, root: number): Activity {
    const setUps = new Map<number, SetUp>();
    const updated = new Set<number>();
    for (const [variable, history] of this.replay(initializer, root)) {
      const how = this.howSetUp(variable, history, root);
      if (how !== undefined && !setsItselfUp(this.effects.plainName(variable))) {
        setUps.set(variable, { variable, initializer, how, site: history.site });
      }
      if (history.first === Use.Read && history.uses & WRITING) updated.add(variable);
    }
    return { setUps, updated };
  }

  /** Goes through the steps in the order in which they would run if no branch were taken, each function once. */
  private replay(initializer: number, root: number): Map<number, History> {
    const { visits } = this;
    const { steps, starts, ends } = this.effects;
    const histories = new Map<number, History>();
    const callers: number[] = [];
    visits[root] = initializer + 1;
    for (let node = root, at = starts[root]; at < ends[node] || callers.length > 0;) {
      if (at >= ends[node]) {
        [node, at] = callers.splice(-2);
        continue;
      }
      const use = steps[at + STEP.use] as Use;
      const target = steps[at + STEP.target];
      at += STEP_SIZE;
      if (use !== Use.Call) {
        record(histories, target, use, node);
      } else if (visits[target] !== initializer + 1) {
        visits[target] = initializer + 1;
        callers.push(node, at);
        [node, at] = [target, starts[target]];
      }
    }
    return histories;
  }

  private howSetUp(variable: number, { first, uses, registered, site }: History, root: number): Use | undefined {
    // A destructor alone is no sign: a constant-initialized object has one too, and is ready from the start.
    if (first === Use.Construct || (registered && uses & (WRITING | bitOf(Use.HandOver)))) return Use.Construct;
    if (first === Use.Write) return Use.Write;
    if (first !== Use.Mention || this.program.content(variable) !== Content.Zeros) return undefined;
    const own = this.program.position(variable) === this.program.position(root);
    return own && (site === root || isGeneratedInitializer(this.effects.plainName(site))) ? Use.Mention : undefined;
  }
}

function record(histories: Map<number, History>, variable: number, use: Use, node: number): void {
  let history = histories.get(variable);
  if (history === undefined)
    histories.set(variable, (history = { first: use, uses: 0, registered: false, site: node }));
  if (use === Use.Register) history.registered = true;
  if (history.registered) return;
  if (bitOf(use) & WRITING && !(history.uses & WRITING)) history.site = node;
  history.uses |= bitOf(use);
}
