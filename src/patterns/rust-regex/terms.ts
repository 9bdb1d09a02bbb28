// A parsed pattern, and what it would cost each of the two ways to run it.
import { quantifierOf, type Repetition } from "./repetitions.js";

/** One character, an assertion or a group, and how often it repeats. */
export interface Term {
  /** JavaScript source for one round. */
  readonly source: string;
  readonly repetition: Repetition;
  /** JavaScript takes no quantifier straight after an assertion. */
  readonly isAssertion?: boolean;
  readonly group?: { readonly body: Alternatives; readonly cost: Cost };
}

/** Terms in a row, for each side of `|`. */
export type Alternatives = Term[][];

export interface Cost {
  /** How many ways to match a backtracking engine may try, at one place in a long name. */
  readonly paths: number;
  /** No fewer than its automaton has. */
  readonly states: number;
}

const LONG_NAME = 1000;

export function groupOf(body: Alternatives, repetition: Repetition): Term {
  return { source: `(?:${render(body)})`, repetition, group: { body, cost: costOf(body) } };
}

export function render(alternatives: Alternatives): string {
  return alternatives.map((terms) => terms.map(renderTerm).join("")).join("|");
}

function renderTerm({ source, repetition, isAssertion }: Term): string {
  const quantifier = quantifierOf(repetition);
  return isAssertion && quantifier !== "" ? `(?:${source})${quantifier}` : source + quantifier;
}

export function costOf(alternatives: Alternatives): Cost {
  const total = { paths: 0, states: 1 };
  for (const terms of alternatives) {
    const costs = terms.map(costOfTerm);
    total.paths += costs.reduce((product, { paths }) => product * paths, 1);
    total.states += costs.reduce((sum, { states }) => sum + states, 0);
  }
  return total;
}

function costOfTerm({ repetition: { min, max }, group }: Term): Cost {
  if (max === 0) return { paths: 1, states: 0 };
  const { paths, states } = group?.cost ?? { paths: 1, states: 1 };
  return {
    paths: Math.min(max - min + 1, LONG_NAME) * paths ** Math.min(max, LONG_NAME),
    states: min * states + (max > min ? (max === Infinity ? 1 : max - min) * (states + 1) : 0),
  };
}
