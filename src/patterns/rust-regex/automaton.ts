// Thompson's construction: all ways to match advance together, so a name is read once, as Rust's regex crate reads it.
import type { Alternatives, Term } from "./terms.js";

interface State {
  /** Sticky. It takes one character, unless `isAssertion`. A state without it only branches. */
  readonly test?: RegExp;
  readonly isAssertion?: boolean;
  readonly next: State[];
  /** The last step that reached it. */
  reachedAt: number;
}

export class Automaton {
  private readonly tests = new Map<string, RegExp>();
  private readonly accepting = branch([]);
  private readonly start: State;
  private step = 0;

  constructor(alternatives: Alternatives) {
    this.start = this.buildAlternatives(alternatives, this.accepting);
  }

  /** Whether some part of the name matches. */
  test(name: string): boolean {
    let pending: State[] = [];
    for (let at = 0; at <= name.length; at += (name.codePointAt(at) ?? 0) > 0xffff ? 2 : 1) {
      const step = ++this.step;
      const following: State[] = [];
      for (let state: State | undefined = this.start; state !== undefined; state = pending.pop()) {
        if (state === this.accepting) return true;
        if (state.reachedAt === step) continue;
        state.reachedAt = step;
        const { test, isAssertion, next } = state;
        if (test !== undefined) test.lastIndex = at;
        if (test?.test(name) === false) continue;
        for (const successor of next) (test === undefined || isAssertion ? pending : following).push(successor);
      }
      pending = following;
    }
    return false;
  }

  private buildAlternatives(alternatives: Alternatives, next: State): State {
    return branch(alternatives.map((terms) => terms.reduceRight((rest, term) => this.buildTerm(term, rest), next)));
  }

  private buildTerm(term: Term, next: State): State {
    const { min, max } = term.repetition;
    let entry = next;
    if (max === Infinity) {
      entry = branch([next]);
      entry.next.push(this.buildRound(term, entry));
    } else {
      for (let round = min; round < max; round++) entry = branch([next, this.buildRound(term, entry)]);
    }
    for (let round = 0; round < min; round++) entry = this.buildRound(term, entry);
    return entry;
  }

  private buildRound({ source, isAssertion, group }: Term, next: State): State {
    if (group !== undefined) return this.buildAlternatives(group.body, next);
    const test = this.tests.get(source) ?? new RegExp(source, "uy");
    this.tests.set(source, test);
    return { test, isAssertion, next: [next], reachedAt: 0 };
  }
}

function branch(next: State[]): State {
  return { test: undefined, isAssertion: undefined, next, reachedAt: 0 };
}
