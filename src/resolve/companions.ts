import { firstWhere } from "../collections/binary-search.js";
import { append } from "../collections/lists-by-key.js";
import type { NameMatcher } from "../patterns/name-matchers.js";

/** Guards, thread-local wrappers and versions, under the names they go with, which need not be defined themselves. */
export class Companions {
  readonly byPrincipal = new Map<string, number[]>();
  private sorted: string[] | undefined;

  add(principal: string, id: number): void {
    append(this.byPrincipal, principal, id);
  }

  matching({ prefix, test }: NameMatcher): number[] {
    if (test === undefined) return this.byPrincipal.get(prefix) ?? [];
    const sorted = (this.sorted ??= [...this.byPrincipal.keys()].sort());
    const found: number[] = [];
    for (let i = firstWhere(sorted.length, (at) => sorted[at] >= prefix); sorted.at(i)?.startsWith(prefix); i++) {
      if (test(sorted[i])) found.push(...(this.byPrincipal.get(sorted[i]) ?? []));
    }
    return found;
  }
}
