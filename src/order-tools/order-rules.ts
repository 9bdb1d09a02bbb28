// The checks that `order validate` makes of an order file. Each returns the problems that it finds.
import type { ListEntry } from "../io/text/text-file.js";
import type { Message } from "../messages/errors.js";
import type { LoadedMember, Slice } from "../model/member.js";
import { Ordering } from "../model/ordering.js";
import { parseSymbolEntry } from "../order/symbol-order-file.js";
import { spellingsOfEntry } from "../patterns/c-prefix.js";
import { MemberFinder } from "../patterns/member-patterns.js";
import { wildcardMatcher } from "../patterns/name-matchers.js";
import { absentEntries } from "./presence.js";

export interface OrderProblem extends Message {
  readonly rule: "too-short" | "repeated" | "required" | "forbidden" | "out-of-order" | "not-in-libraries";
  /** The entry or pattern concerned. */
  readonly entry?: string;
}

interface Listed extends ListEntry {
  /** Without an architecture or object in front. */
  readonly name: string;
  readonly rank: number;
}

/** An order file and the rules that it can be held to. As in a link, a name may have or lack its underscore. */
export class ListedOrder {
  private readonly distinct = new Map<string, Listed>();

  constructor(
    private readonly path: string,
    private readonly lines: readonly ListEntry[],
  ) {
    lines.forEach((line, rank) => {
      if (this.distinct.has(line.text)) return;
      this.distinct.set(line.text, { ...line, rank, name: parseSymbolEntry(line).names[0].prefix });
    });
  }

  get length(): number {
    return this.distinct.size;
  }

  requireLength(minimum: number): OrderProblem[] {
    if (this.length >= minimum) return [];
    const reason = `its length is ${this.length}, and must be at least ${minimum}`;
    return [{ rule: "too-short", place: this.path, reason, remedy: "Check that the profiled run was complete." }];
  }

  requireNoRepeats(): OrderProblem[] {
    return this.lines.flatMap((line, rank) => {
      const first = this.distinct.get(line.text);
      if (first === undefined || first.rank === rank) return [];
      return problem("repeated", line, `is already listed at ${first.place}`, "Remove it: only the first counts.");
    });
  }

  require(patterns: readonly ListEntry[]): OrderProblem[] {
    const missing = [...this.find(patterns)].filter(([, matches]) => matches.length === 0);
    return missing.map(([pattern]) => problem("required", pattern, `is not listed in ${this.path}`, "Add it."));
  }

  forbid(patterns: readonly ListEntry[]): OrderProblem[] {
    const reasons = new Map<Listed, string>();
    for (const [{ place }, matches] of this.find(patterns)) for (const match of matches) reasons.set(match, place);
    return [...reasons].map(([match, place]) => problem("forbidden", match, `is forbidden by ${place}`, "Remove it."));
  }

  requireOrder(partial: readonly ListEntry[]): OrderProblem[] {
    const listed = [...this.find(partial)].filter(([, matches]) => matches.length > 0);
    return listed.slice(1).flatMap(([{ place }, [later]], i) => {
      const [, matches] = listed[i];
      const earlier = matches[matches.length - 1];
      if (earlier.rank <= later.rank) return [];
      const reason = `comes before "${earlier.text}" (${earlier.place}), but ${place} has it after`;
      return problem("out-of-order", later, reason, "Move one of them.");
    });
  }

  requireIn(slices: readonly Slice<LoadedMember>[]): OrderProblem[] {
    const finder = new MemberFinder(slices.flatMap(({ members }) => members));
    return absentEntries([...this.distinct.values()].map(parseSymbolEntry), slices)
      .filter(({ text }) => !/[@*]|\.o(?:bj)?$/.test(text) || finder.find(text).length === 0)
      .map((entry) => problem("not-in-libraries", entry, "matches nothing in the libraries", "Correct or remove it."));
  }

  /** What each pattern matches, in the file's order. The brackets of `-[View draw]` are no wildcard. */
  private find(patterns: readonly ListEntry[]): Map<ListEntry, Listed[]> {
    const entries = patterns.map(({ text, place }) => ({
      text,
      place,
      names: spellingsOfEntry(text).map((name) =>
        /[-+]\[/.test(name) ? { prefix: name } : wildcardMatcher(name, place),
      ),
    }));
    const ordering = new Ordering(this.path, entries);
    const found = new Map(entries.map((entry): [ListEntry, Listed[]] => [entry, []]));
    for (const listed of this.distinct.values()) {
      const matching = new Set([listed.name, listed.text].flatMap((name) => ordering.entriesFor(name)));
      for (const entry of matching) found.get(entry)?.push(listed);
    }
    return found;
  }
}

function problem(rule: OrderProblem["rule"], { text, place }: ListEntry, what: string, remedy: string): OrderProblem {
  return { rule, entry: text, place, reason: `"${text}" ${what}`, remedy };
}
