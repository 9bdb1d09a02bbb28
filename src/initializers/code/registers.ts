// Which address each register holds. A value is an origin and an offset from it.
import { IntList } from "../../collections/int-list.js";
import { isParameter, isResult, UNKNOWN } from "../facts.js";

/** Origins besides anchors and the subjects of facts: the stack pointer and the frame pointer. */
export const STACK = -2;
export const FRAME = -3;
export const NO_REGISTER = -1;

export interface CallingConvention {
  readonly registerCount: number;
  readonly argumentRegisters: readonly number[];
  readonly resultRegister: number;
  /** Those that a call does not preserve. */
  readonly scratchRegisters: readonly number[];
  readonly stackPointer: number;
  readonly framePointer: number;
}

export class Registers {
  readonly origins: Int32Array;
  readonly offsets: Int32Array;
  /** A bit for each register that was set since the last call and has not been used since. */
  private fresh = 0;
  private readonly snapshots = new IntList();

  constructor(private readonly convention: CallingConvention) {
    this.origins = new Int32Array(convention.registerCount);
    this.offsets = new Int32Array(convention.registerCount);
  }

  reset(): void {
    this.origins.fill(UNKNOWN);
    this.offsets.fill(0);
    this.origins[this.convention.stackPointer] = STACK;
    this.snapshots.length = 0;
    this.fresh = 0;
  }

  /** The stack pointer is taken to stand still, as it does between a prologue and an epilogue. */
  set(register: number, origin: number, offset: number): void {
    if (register === NO_REGISTER || register === this.convention.stackPointer) return;
    const onStack = origin === STACK || origin === FRAME;
    if (onStack)
      this.origins[register] = origin === STACK && register === this.convention.framePointer ? FRAME : UNKNOWN;
    else this.origins[register] = origin;
    this.offsets[register] = onStack ? 0 : offset;
    this.fresh |= 1 << register;
  }

  clear(register: number): void {
    this.set(register, UNKNOWN, 0);
  }

  copy(to: number, from: number, delta = 0): void {
    this.set(to, this.use(from), this.offsets[from] + delta);
  }

  /** Of the operands of a sum or a choice, the one that is more surely an address. */
  likelier(a: number, b: number): number {
    return likelihood(this.origins[b]) > likelihood(this.origins[a]) ? b : a;
  }

  /** Returns its origin. */
  use(register: number): number {
    this.fresh &= ~(1 << register);
    return this.origins[register];
  }

  isFresh(register: number): boolean {
    return (this.fresh & (1 << register)) !== 0;
  }

  /** From here on, no register counts as having been set for the next call. */
  clearFresh(): void {
    this.fresh = 0;
  }

  /** Returns a number, never 0, that `restore` and `join` take. */
  snapshot(): number {
    const { snapshots, origins, offsets } = this;
    snapshots.push(this.fresh);
    const start = snapshots.length;
    for (let register = 0; register < origins.length; register++) {
      snapshots.push(origins[register]);
      snapshots.push(offsets[register]);
    }
    return start;
  }

  restore(snapshot: number): void {
    this.origins.fill(UNKNOWN);
    this.fresh = 0;
    this.join(snapshot);
  }

  /** Where two paths meet, a register may hold what it held on either. */
  join(snapshot: number): void {
    const { origins, offsets } = this;
    const saved = this.snapshots.items;
    this.fresh |= saved[snapshot - 1];
    for (let register = 0, at = snapshot; register < origins.length; register++, at += 2) {
      if (saved[at] === origins[register] || likelihood(saved[at]) <= likelihood(origins[register])) continue;
      origins[register] = saved[at];
      offsets[register] = saved[at + 1];
    }
  }
}

/** Ranks origins by how surely they are addresses. Only the order of the numbers matters. */
function likelihood(origin: number): number {
  if (origin === STACK || origin === FRAME) return 4;
  if (origin >= 0) return 3;
  if (isParameter(origin)) return 2;
  return isResult(origin) ? 1 : 0;
}
