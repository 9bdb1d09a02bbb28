// Finds the instructions of a function that always run, as against those that a branch can skip.
import { firstWhere } from "../../collections/binary-search.js";

/** Targets of a branch that lie outside the function: its caller, and none at all, as after a trap. */
export const RETURN = -1;
export const NOWHERE = -2;

/** The branches of one function, and from them the code that runs on every way to a return. */
export class ControlFlow {
  private readonly offsets: number[] = [];
  private readonly targets: number[] = [];
  private readonly fallsThrough: boolean[] = [];

  get isStraight(): boolean {
    return this.offsets.length <= 1 && this.fallsThrough[0] !== true;
  }

  reset(): void {
    this.offsets.length = this.targets.length = this.fallsThrough.length = 0;
  }

  /** `target` is an offset in the function, `RETURN` or `NOWHERE`. Offsets come in ascending order. */
  addBranch(offset: number, target: number, fallsThrough: boolean): void {
    this.offsets.push(offset);
    this.targets.push(target);
    this.fallsThrough.push(fallsThrough);
  }

  /** Returns a test of whether the instruction at an offset always runs. */
  certainties(start: number): (offset: number) => boolean {
    const { offsets, targets } = this;
    const cuts = new Set([start]);
    offsets.forEach((offset, i) => cuts.add(offset + 1).add(Math.max(start, targets[i])));
    const starts = Float64Array.from(cuts).sort();
    const blockOf = (offset: number): number => firstWhere(starts.length, (block) => starts[block] > offset) - 1;

    // Two successors a block. One more block, after the last, stands for the caller.
    const exit = starts.length;
    const successors = new Int32Array(2 * exit + 2).fill(NOWHERE);
    for (let block = 0; block + 1 < exit; block++) successors[2 * block] = block + 1;
    offsets.forEach((offset, i) => {
      const block = blockOf(offset);
      if (!this.fallsThrough[i]) successors[2 * block] = NOWHERE;
      if (targets[i] !== NOWHERE) successors[2 * block + 1] = targets[i] === RETURN ? exit : blockOf(targets[i]);
    });
    const certain = unavoidableBlocks(successors, findPath(successors, exit));
    return (offset) => certain[blockOf(offset)] === 1;
  }
}

/** From block 0 to `exit`; empty if there is no way. */
function findPath(successors: Int32Array, exit: number): number[] {
  const previous = new Int32Array(exit + 1).fill(NOWHERE);
  const queue = [0];
  for (const block of queue) {
    for (let side = 0; side < 2; side++) {
      const next = successors[2 * block + side];
      if (next <= 0 || previous[next] !== NOWHERE) continue;
      previous[next] = block;
      queue.push(next);
    }
  }
  const path: number[] = [];
  if (previous[exit] !== NOWHERE) for (let block = exit; block !== NOWHERE; block = previous[block]) path.push(block);
  return path.reverse();
}

/** A block of the path is unavoidable unless a detour from an earlier one rejoins the path beyond it. */
function unavoidableBlocks(successors: Int32Array, path: readonly number[]): Uint8Array {
  const [UNSEEN, SEEN] = [-1, -2];
  const places = new Int32Array(successors.length / 2).fill(UNSEEN);
  const unavoidable = new Uint8Array(places.length);
  path.forEach((block, place) => (places[block] = place));
  let furthest = 0;
  path.forEach((start, place) => {
    if (furthest <= place) unavoidable[start] = 1;
    const detour = [start];
    for (const block of detour) {
      for (let side = 0; side < 2; side++) {
        const next = successors[2 * block + side];
        if (next === NOWHERE) continue;
        furthest = Math.max(furthest, places[next]);
        if (places[next] !== UNSEEN) continue;
        places[next] = SEEN;
        detour.push(next);
      }
    }
  });
  return unavoidable;
}
