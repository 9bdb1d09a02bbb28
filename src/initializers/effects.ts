// Turns each function's facts into steps on variables, by learning what its callees do with their arguments.
import { IntList } from "../collections/int-list.js";
import { cName } from "../patterns/c-prefix.js";
import {
  argumentOf,
  callOf,
  CONDITIONAL,
  Fact,
  FACT_SIZE,
  isDeliberate,
  isParameter,
  isResult,
  kindOf,
  MAX_ARGUMENTS,
  parameterOf,
  UNKNOWN,
} from "./facts.js";
import {
  type ArgumentUses,
  isConstructor,
  isDestructor,
  knownUses,
  neverReturnsMinusOne,
  takesEveryBranch,
} from "./known-names.js";
import { Content } from "./object-image.js";
import { NO_NODE, type Program } from "./program.js";
import { ALL_USES, bitOf, Use } from "./uses.js";

/** A step is one thing that a function does to a variable or to another function. These are its fields. */
export const STEP = {
  use: 0,
  /** The function or variable that is used. */
  target: 1,
  /** The callee that does it on this function's behalf, or `NO_NODE`. */
  via: 2,
  /** 1 if it happens on every path through the function. */
  certain: 3,
} as const;
export const STEP_SIZE = 4;

const State = { New: 0, InProgress: 1, Done: 2 } as const;
const Trait = {
  Returns: 1,
  Constructor: 2,
  /** known-names.ts says what it does, so its code is not read. */
  Known: 4,
  /** Its name has been looked at, so the traits that follow from a name are set. */
  NameChecked: 8,
  /** All of its code runs, whatever its branches suggest. */
  Unconditional: 16,
} as const;

export class Effects {
  private readonly list = new IntList();
  /** By node: its part of the steps. */
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  private readonly states: Uint8Array;
  private readonly traits: Uint8Array;
  /** By node: the variable or the parameter whose address it returns, as a subject. */
  private readonly results: Int32Array;
  /** By node and parameter: a bit for each use, the same for each certain use, and the first use. */
  private readonly parameterUses: Uint8Array;
  private readonly certainParameterUses: Uint8Array;
  private readonly firstParameterUses: Uint8Array;

  constructor(
    private readonly program: Program,
    private readonly namePrefix: string,
  ) {
    const { nodeCount } = program;
    this.starts = new Int32Array(nodeCount);
    this.ends = new Int32Array(nodeCount);
    this.states = new Uint8Array(nodeCount);
    this.traits = new Uint8Array(nodeCount);
    this.results = new Int32Array(nodeCount).fill(UNKNOWN);
    this.parameterUses = new Uint8Array(nodeCount * MAX_ARGUMENTS);
    this.certainParameterUses = new Uint8Array(nodeCount * MAX_ARGUMENTS);
    this.firstParameterUses = new Uint8Array(nodeCount * MAX_ARGUMENTS);
  }

  get steps(): Int32Array {
    return this.list.items;
  }

  /** As in C, without the underscore that Mach-O adds. */
  plainName(node: number): string {
    const name = this.program.name(node);
    return cName(name, this.namePrefix);
  }

  /** Works out `root` and all that it leads to, callees first. A recursive call counts as leaving its arguments alone. */
  study(root: number): void {
    const { program, states } = this;
    const stack = [root];
    for (let node = stack.at(-1); node !== undefined; node = stack.at(-1)) {
      if (states[node] !== State.New) {
        stack.pop();
        if (states[node] === State.InProgress) this.summarize(node);
        continue;
      }
      states[node] = State.InProgress;
      if (this.traitsOf(node) & Trait.Known) continue;
      const facts = program.facts(node);
      for (let at = 1; at < facts.length; at += FACT_SIZE) {
        const target = facts[at] < 0 ? NO_NODE : program.nodeOf(program.position(node), facts[at]);
        if (target >= 0 && states[target] === State.New && program.content(target) === Content.Code) stack.push(target);
      }
    }
  }

  private summarize(node: number): void {
    const { program } = this;
    this.states[node] = State.Done;
    if (this.traits[node] & Trait.Known) return;
    const facts = program.facts(node);
    const position = program.position(node);
    /** These two have an entry for each call that the function has made so far. */
    const callees: number[] = [];
    const callResults: number[] = [];
    let deadBranches = false;
    /** The next call's arguments: each fact, then its subject. */
    const passed: number[] = [];
    this.starts[node] = this.list.length;
    for (let at = 0; at < facts.length; at += FACT_SIZE) {
      let subject = facts[at + 1];
      if (subject >= 0) subject = program.nodeOf(position, subject);
      else if (isResult(subject)) subject = callResults[callOf(subject)];

      const kind = kindOf(facts[at]);
      const certain = !(facts[at] & CONDITIONAL) || (this.traits[node] & Trait.Unconditional) !== 0;
      if (deadBranches && !certain && kind !== Fact.Return) subject = UNKNOWN;
      if (kind === Fact.Read || kind === Fact.Write) {
        this.addStep(node, kind === Fact.Read ? Use.Read : Use.Write, subject, NO_NODE, certain);
      } else if (kind === Fact.Pass) {
        passed.push(facts[at], subject);
      } else if (kind === Fact.Call) {
        callees.push(subject);
        callResults.push(this.call(node, subject, passed, certain));
        passed.length = 0;
      } else if (kind === Fact.Return) {
        this.traits[node] |= Trait.Returns;
        if (this.results[node] === UNKNOWN || this.isVariable(subject)) this.results[node] = subject;
      } else if (kind === Fact.TestForMinusOne) {
        const callee = callees[callOf(facts[at + 1])];
        deadBranches ||= callee >= 0 && neverReturnsMinusOne(this.plainName(callee));
      } else if (this.isVariable(subject)) {
        this.addStep(node, Use.Mention, subject, NO_NODE, false);
      } else if (subject >= 0 && !isDestructor(this.plainName(subject))) {
        // A function that is mentioned counts as called, but a destructor is most often just being registered.
        this.addStep(node, Use.Call, subject, NO_NODE, false);
      }
    }
    this.ends[node] = this.list.length;
  }

  /** Returns the subject of the result. */
  private call(caller: number, callee: number, passed: readonly number[], certain: boolean): number {
    const traits = callee >= 0 ? this.traitsOf(callee) : 0;
    const visible = callee >= 0 && (traits & Trait.Known || this.program.content(callee) === Content.Code);
    // A function that never returns reports a fatal error, and from there most of a program can be reached.
    if (visible && this.states[callee] === State.Done && !(traits & Trait.Returns)) return UNKNOWN;

    const result = callee >= 0 ? this.results[callee] : UNKNOWN;
    let returned = isParameter(result) ? UNKNOWN : result;
    const via = callee >= 0 ? callee : NO_NODE;
    for (let i = 0; i < passed.length; i += 2) {
      const argument = argumentOf(passed[i]);
      const subject = passed[i + 1];
      if (argument === 0 && traits & Trait.Constructor) this.addStep(caller, Use.Construct, subject, via, certain);
      if (visible) this.applyParameterUses(caller, subject, callee, passed[i], certain);
      else if (isDeliberate(passed[i])) this.addStep(caller, Use.HandOver, subject, via, certain);
      if (isParameter(result) && parameterOf(result) === argument) returned = subject;
    }
    this.addStep(caller, Use.Call, callee, NO_NODE, certain);
    return returned;
  }

  private applyParameterUses(caller: number, subject: number, callee: number, pass: number, certain: boolean): void {
    const slot = callee * MAX_ARGUMENTS + argumentOf(pass);
    const uses = this.parameterUses[slot];
    const first = this.firstParameterUses[slot] as Use;
    // An address that merely remains in an argument register is passed to every call, and so reaches unknown code
    // sooner or later. That does not count as handing it over.
    if (uses === 0 || (uses === bitOf(Use.HandOver) && !isDeliberate(pass) && subject >= 0)) return;
    const certainUses = certain ? this.certainParameterUses[slot] : 0;
    const pending = [first, ...ALL_USES.filter((use) => use !== first && uses & bitOf(use))];
    for (const use of pending) this.addStep(caller, use, subject, callee, (certainUses & bitOf(use)) !== 0);
  }

  private addStep(node: number, use: Use, subject: number, via: number, certain: boolean): void {
    if (isParameter(subject)) return this.addParameterUse(node, parameterOf(subject), use, certain);
    if (subject < 0) return;
    if (use === Use.Call ? this.program.content(subject) !== Content.Code : !this.isVariable(subject)) return;
    this.list.push(use);
    this.list.push(subject);
    this.list.push(via);
    this.list.push(Number(certain));
  }

  private addParameterUse(node: number, parameter: number, use: Use, certain: boolean): void {
    const slot = node * MAX_ARGUMENTS + parameter;
    if (this.parameterUses[slot] === 0) this.firstParameterUses[slot] = use;
    this.parameterUses[slot] |= bitOf(use);
    if (certain) this.certainParameterUses[slot] |= bitOf(use);
  }

  private isVariable(subject: number): boolean {
    const content = subject >= 0 ? this.program.content(subject) : Content.Other;
    return content === Content.Data || content === Content.Zeros;
  }

  private traitsOf(node: number): number {
    if (this.traits[node] & Trait.NameChecked) return this.traits[node];
    const name = this.plainName(node);
    const known = knownUses(name);
    if (known !== undefined) this.applyKnownUses(node, known);
    else if (isConstructor(name)) this.traits[node] |= Trait.Constructor;
    else if (takesEveryBranch(name)) this.traits[node] |= Trait.Unconditional;
    return (this.traits[node] |= Trait.NameChecked);
  }

  private applyKnownUses(node: number, known: ArgumentUses): void {
    this.traits[node] |= Trait.Known | Trait.Returns;
    known.forEach((uses, parameter) => uses.forEach((use) => this.addParameterUse(node, parameter, use, true)));
  }
}
