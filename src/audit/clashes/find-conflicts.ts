// Runs the search for each kind of clash over one lineup.
import { type Diagnostic, listing, note } from "../../messages/diagnostics.js";
import type { WorkerPool } from "../../workers/pool.js";
import { findMismatchedSettings } from "./build-settings.js";
import { findCommons } from "./commons.js";
import type { Conflict } from "./conflict.js";
import { findDuplicates, findTypeMismatches } from "./duplicates.js";
import type { Lineup, Vendor } from "./lineup.js";
import { findModuleMaps } from "./module-maps.js";
import { findObjCConflicts } from "./objc.js";
import { findTooManyPersonalities } from "./personalities.js";
import { findSharedSets } from "./sets.js";
import { compareWeakCopies, type WeakCopies } from "./weak-copies.js";

export async function findConflicts(lineup: Lineup, vendors: readonly Vendor[], pool: WorkerPool): Promise<WeakCopies> {
  // A symbol is reported once, for the worst that it does.
  const settled = new Set<string>();
  const settle = (conflicts: readonly Conflict[]): Conflict[] =>
    conflicts.filter(({ symbol }) => !settled.has(symbol) && settled.add(symbol));
  const failing = settle([...findDuplicates(lineup), ...findTypeMismatches(lineup)]);
  const objC = findObjCConflicts(lineup, settled);
  const commons = settle(findCommons(lineup));
  const weak = await compareWeakCopies(lineup, settled, pool);
  const conflicts = [
    failing,
    findMismatchedSettings(lineup),
    findTooManyPersonalities(lineup),
    findModuleMaps(lineup, vendors),
    objC,
    commons,
    weak.conflicts,
    findSharedSets(lineup),
  ].flat();
  return { ...weak, conflicts };
}

/** Says what the search could not judge, so that silence is not taken for proof. The names are as the user reads them. */
export function describeUnjudged(inconclusive: readonly string[], unread: readonly string[]): Diagnostic[] {
  const cases = [
    {
      names: inconclusive,
      opening: "the libraries were built by different compilers or flags, which may be why their code differs for",
      remedy: "If they also use different releases of these functions' headers, hide them in one library.",
    },
    {
      names: unread,
      opening: "bitcode, bytecode and 32-bit Mach-O code cannot be compared, so the libraries' copies may differ for",
      remedy: "Pass builds without link-time optimization, or hide these names in one library.",
    },
  ];
  return cases
    .filter(({ names }) => names.length > 0)
    .map(({ names, opening, remedy }) => {
      const subject = `${opening} ${names.length === 1 ? "1 weak definition" : `${names.length} weak definitions`}`;
      const { reason } = listing(subject, names);
      return note("not-compared", { reason, briefReason: `${subject} (-v lists them)`, remedy });
    });
}
