// Follows addresses through one function, in one pass from its first instruction to its last, and writes down its facts.
import type { IntList } from "../../collections/int-list.js";
import { type Atoms, NO_ATOM } from "../atoms.js";
import {
  CONDITIONAL,
  Fact,
  FACT_SIZE,
  isResult,
  parameterSubject,
  passFact,
  resultSubject,
  UNKNOWN,
} from "../facts.js";
import { ControlFlow, NOWHERE, RETURN } from "./control-flow.js";
import { type CallingConvention, FRAME, NO_REGISTER, Registers, STACK } from "./registers.js";
import type { SectionCode } from "./section-code.js";

export interface FunctionExtent {
  readonly start: number;
  readonly end: number;
  /** No symbol says where it ends, so it ends where nothing leads further. */
  readonly openEnded: boolean;
}

/** What a reader of functions works on: the open section, the object's atoms, and the list that takes the facts. */
export interface ReaderContext {
  readonly code: SectionCode;
  readonly atoms: Atoms;
  readonly facts: IntList;
}

export class Tracer {
  readonly registers: Registers;
  /** Unoptimized code keeps every pointer in a stack slot. */
  private readonly slots = new Map<number, readonly [origin: number, offset: number]>();
  /** By the target of a forward branch: the registers at that branch. */
  private readonly branches = new Map<number, number>();
  private lastBranch = 0;
  private readonly flow = new ControlFlow();
  /** The offset of the current instruction, and for each fact that of the instruction that it came from. */
  private offset = 0;
  private readonly factOffsets: number[] = [];
  private extent: FunctionExtent = { start: 0, end: 0, openEnded: false };
  private firstFact = 0;
  private calls = 0;
  private fallsThrough = true;

  constructor(
    private readonly context: ReaderContext,
    private readonly convention: CallingConvention,
  ) {
    this.registers = new Registers(convention);
  }

  begin(extent: FunctionExtent): void {
    const { registers } = this;
    registers.reset();
    this.convention.argumentRegisters.forEach((register, i) => registers.set(register, parameterSubject(i), 0));
    registers.clearFresh();
    if (this.slots.size > 0) this.slots.clear();
    if (this.branches.size > 0) this.branches.clear();
    this.extent = extent;
    this.firstFact = this.context.facts.length;
    this.calls = this.lastBranch = this.factOffsets.length = 0;
    this.fallsThrough = true;
    this.flow.reset();
  }

  finish(): void {
    if (this.flow.isStraight) return;
    const { items } = this.context.facts;
    const isCertain = this.flow.certainties(this.extent.start);
    this.factOffsets.forEach((offset, i) => {
      if (!isCertain(offset)) items[this.firstFact + i * FACT_SIZE] |= CONDITIONAL;
    });
  }

  /** Returns whether the function goes on at `offset`. */
  arrive(offset: number): boolean {
    const { branches, registers } = this;
    const snapshot = branches.size > 0 ? branches.get(offset) : undefined;
    if (snapshot !== undefined) {
      branches.delete(offset);
      if (this.fallsThrough) registers.join(snapshot);
      else registers.restore(snapshot);
    } else if (!this.fallsThrough) {
      if (this.extent.openEnded && branches.size === 0) return false;
      // Nothing seen so far leads here, so this is a loop's body, a switch's case or a landing pad. The registers at
      // the last branch are a better guess than what an epilogue has left in them.
      if (this.lastBranch !== 0) registers.restore(this.lastBranch);
    }
    this.offset = offset;
    this.fallsThrough = true;
    return true;
  }

  /** What was stored at an address on the stack. */
  saved(origin: number, offset: number): readonly [origin: number, offset: number] | undefined {
    return origin === STACK || origin === FRAME ? this.slots.get(slotKey(origin, offset)) : undefined;
  }

  load(register: number, origin: number, offset: number): void {
    const saved = register === NO_REGISTER ? undefined : this.saved(origin, offset);
    this.access(Fact.Read, origin, offset);
    if (saved === undefined) this.registers.clear(register);
    else this.registers.set(register, saved[0], saved[1]);
  }

  store(register: number, origin: number, offset: number): void {
    if (register === NO_REGISTER) this.storeValue(UNKNOWN, 0, origin, offset);
    else this.storeValue(this.registers.use(register), this.registers.offsets[register], origin, offset);
  }

  storeValue(value: number, valueOffset: number, origin: number, offset: number): void {
    if (origin !== STACK && origin !== FRAME) this.access(Fact.Write, origin, offset);
    else if (value !== UNKNOWN) this.slots.set(slotKey(origin, offset), [value, valueOffset]);
    else if (this.slots.size > 0) this.slots.delete(slotKey(origin, offset));
  }

  call(origin: number, offset: number): void {
    const { registers, convention } = this;
    const result = this.recordCall(origin, offset);
    for (const register of convention.scratchRegisters) registers.clear(register);
    registers.set(convention.resultRegister, result, 0);
    registers.clearFresh();
  }

  /** A jump that leaves the function is a call whose result the function returns. */
  jump(origin: number, offset: number, conditional: boolean): void {
    const { start, end } = this.extent;
    const leaves = origin !== this.context.code.anchor || offset < start || offset >= end;
    if (leaves) {
      this.add(Fact.Return, this.recordCall(origin, offset));
      if (origin === UNKNOWN) this.lastBranch = this.registers.snapshot();
    } else if (offset > this.offset && !this.branches.has(offset)) {
      this.branches.set(offset, (this.lastBranch = this.registers.snapshot()));
    }
    this.endBlock(leaves ? RETURN : offset, conditional);
  }

  leave(): void {
    const { origins, offsets } = this.registers;
    const { resultRegister } = this.convention;
    this.add(Fact.Return, this.subject(origins[resultRegister], offsets[resultRegister]));
    this.endBlock(RETURN, false);
  }

  trap(): void {
    this.endBlock(NOWHERE, false);
  }

  compare(register: number, value: number): void {
    const origin = this.registers.origins[register];
    if (value === -1 && isResult(origin)) this.add(Fact.TestForMinusOne, origin);
  }

  private endBlock(target: number, fallsThrough: boolean): void {
    this.flow.addBranch(this.offset, target, fallsThrough);
    this.fallsThrough = fallsThrough;
  }

  /** Returns the subject for the call's result. */
  private recordCall(origin: number, offset: number): number {
    const { registers } = this;
    const { argumentRegisters } = this.convention;
    for (let i = 0; i < argumentRegisters.length; i++) {
      const register = argumentRegisters[i];
      const subject = this.subject(registers.origins[register], registers.offsets[register]);
      if (subject !== UNKNOWN) this.add(passFact(i, i === 0 || registers.isFresh(register)), subject);
    }
    this.add(Fact.Call, this.subject(origin, offset));
    return resultSubject(this.calls++);
  }

  private access(kind: Fact, origin: number, offset: number): void {
    const subject = this.subject(origin, offset);
    if (subject === UNKNOWN) return;
    const { items, length } = this.context.facts;
    const repeats = length > this.firstFact && items[length - FACT_SIZE] === kind && items[length - 1] === subject;
    if (!repeats) this.add(kind, subject);
  }

  private subject(origin: number, offset: number): number {
    if (origin < 0) return origin === STACK || origin === FRAME ? UNKNOWN : origin;
    const atom = this.context.atoms.at(origin, offset);
    return atom === NO_ATOM ? UNKNOWN : atom;
  }

  private add(fact: number, subject: number): void {
    this.context.facts.push(fact);
    this.context.facts.push(subject);
    this.factOffsets.push(this.offset);
  }
}

function slotKey(origin: number, offset: number): number {
  return 2 * offset + (origin === FRAME ? 1 : 0);
}
