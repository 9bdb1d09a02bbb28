// Gathers the changes of all slices, so that what happened in each of six is reported once.
import type { SliceIdentity } from "../../model/slice-identity.js";
import type { SliceChange } from "./release.js";
import { type Change, CHANGE_KINDS } from "./report.js";

const ACTIONS: readonly Change["action"][] = ["removed", "changed", "moved", "added"];

interface Entry {
  readonly change: Change;
  readonly slices: SliceIdentity[];
  readonly breaks: boolean;
}

export class ChangeTally {
  private readonly entries = new Map<string, Entry>();

  add(slice: SliceIdentity, changes: readonly SliceChange[]): void {
    for (const { breaks, kind, action, symbol, ...values } of changes) {
      const key = `${kind} ${action} ${breaks} ${values.old} ${values.new} ${symbol}`;
      const known = this.entries.get(key)?.slices;
      if (known === undefined) {
        const slices = [slice];
        this.entries.set(key, { change: { kind, action, symbol, name: symbol, ...values, slices }, slices, breaks });
      } else if (!known.includes(slice)) {
        known.push(slice);
      }
    }
  }

  /** Those that can break a customer, or the others, by kind and action. */
  list(breaking: boolean): Change[] {
    const rank = ({ kind, action }: Change): number =>
      CHANGE_KINDS.indexOf(kind) * ACTIONS.length + ACTIONS.indexOf(action);
    return [...this.entries.values()]
      .flatMap(({ change, breaks }) => (breaks === breaking ? change : []))
      .sort((a, b) => rank(a) - rank(b));
  }
}
