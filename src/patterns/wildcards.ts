// Linkers' wildcards: `*`, `?` and `[a-z]`. Unlike a path's, they know no separators, braces or dot files.
import { ArweldError } from "../messages/errors.js";

/** Literal text, or a test of one character. */
type Part = string | RegExp;

/** What lies between two stars. */
interface Run {
  readonly parts: Part[];
  length: number;
}

const TOKEN = /\*+|\?|\[([!^]?)(\]?[^\]]*)\]|\[?[^*?[]*/g;
const ANY_CHARACTER = /[^]/;

/** Each run takes the first place where it fits. That leaves the most room for the rest, so no choice is ever undone. */
export function compileWildcard(text: string, place: string): (name: string) => boolean {
  const [first, ...middle] = readRuns(text, place);
  const last = middle.pop();
  if (last === undefined) return (name) => name.length === first.length && fits(first, name, 0);
  return (name) => {
    const end = name.length - last.length;
    if (end < first.length || !fits(first, name, 0) || !fits(last, name, end)) return false;
    let at = first.length;
    for (const run of middle) {
      at = find(run, name, at) + run.length;
      if (at > end) return false;
    }
    return true;
  };
}

/** The literal text between the wildcards. */
export function wildcardFragments(text: string): string[] {
  const isLiteral = (match: RegExpExecArray): boolean => match.at(2) === undefined && /^[^*?]/.test(match[0]);
  return [...text.matchAll(TOKEN)].filter(isLiteral).map(([token]) => token);
}

function readRuns(text: string, place: string): Run[] {
  const runs: Run[] = [{ parts: [], length: 0 }];
  for (const match of text.matchAll(TOKEN)) {
    const [token, negated, set] = [match[0], match.at(1), match.at(2)];
    if (token.startsWith("*")) {
      runs.push({ parts: [], length: 0 });
      continue;
    }
    const run = runs[runs.length - 1];
    const part =
      set !== undefined ? characterClass(set, !!negated, text, place) : token === "?" ? ANY_CHARACTER : token;
    run.parts.push(part);
    run.length += lengthOf(part);
  }
  return runs;
}

function characterClass(set: string, negated: boolean, text: string, place: string): RegExp {
  try {
    return new RegExp(`[${negated ? "^" : ""}${set.replace(/[\\\]]/g, "\\$&")}]`);
  } catch {
    throw new ArweldError("invalid-text", {
      place,
      reason: `"${text}" has a range that runs backwards`,
      remedy: "Write a range as [a-z].",
    });
  }
}

/** Infinity if the run fits nowhere. */
function find(run: Run, name: string, from: number): number {
  const [lead] = run.parts;
  for (let at = from; at + run.length <= name.length; at++) {
    if (typeof lead === "string") at = name.indexOf(lead, at);
    if (at < 0) break;
    if (fits(run, name, at)) return at;
  }
  return Infinity;
}

function fits({ parts }: Run, name: string, start: number): boolean {
  let at = start;
  for (const part of parts) {
    if (!(typeof part === "string" ? name.startsWith(part, at) : part.test(name.charAt(at)))) return false;
    at += lengthOf(part);
  }
  return true;
}

function lengthOf(part: Part): number {
  return typeof part === "string" ? part.length : 1;
}
