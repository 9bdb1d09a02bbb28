// Which of the three modes a merge runs in. The options decide, and for COFF and WebAssembly, which no linker can join into
// one object, the format has the last word.
import { usage } from "../messages/errors.js";
import type { MergeOptions } from "./merge-options.js";
import { flagsInUse } from "./option-table.js";
import { HIDING_OPTIONS } from "./selection-options.js";

export type Mode = "repack" | "prelink" | "rename";

export interface Modes {
  readonly mode: Mode;
  /** The mode for a format that has no prelink. It is "prelink" if the job cannot do without one. */
  readonly modeWithoutPrelink: Mode;
}

/** Why a job must be a prelink, and what to drop so that it need not. */
type Need = readonly [reason: string, cause: string];

/** `given` has its defaults filled in. `linkedOutput` is set for an output that only a prelink can make. */
export function chooseModes(given: MergeOptions, linkedOutput: "object" | "shared library" | undefined): Modes {
  const needs = prelinkNeeds(given);
  if (given.prelink === false && linkedOutput !== undefined) {
    const what = linkedOutput === "object" ? "an output named like an object is" : "a shared library is made from";
    throw usage("--no-prelink", `${what} a prelinked object`, "Drop it.");
  }
  if (given.prelink === false && needs.length > 0) {
    throw usage("--no-prelink", needs[0][0], `Drop either it or ${needs.map(([, cause]) => cause).join(" and ")}.`);
  }
  if (given.prelink === true || linkedOutput !== undefined || needs.length > 0) {
    return { mode: "prelink", modeWithoutPrelink: "prelink" };
  }
  const isPrefixed = given.prefix !== undefined;
  const changesMembers = isPrefixed || hidesSomething(given) || given.stripDebug || given.stripNames;
  const apart = changesMembers ? "rename" : "repack";
  const prefersPrelink = given.orderFile !== undefined || (changesMembers && !isPrefixed);
  return { mode: (given.prelink ?? prefersPrelink) ? "prelink" : apart, modeWithoutPrelink: apart };
}

function hidesSomething(given: MergeOptions): boolean {
  return flagsInUse(given, HIDING_OPTIONS).length > 0;
}

function prelinkNeeds({ symbolOrderFile, sectionOrderFile, deadStrip }: MergeOptions): Need[] {
  const needs: Need[] = [];
  if ((symbolOrderFile ?? sectionOrderFile) !== undefined) {
    needs.push(["only a prelink can move symbols or sections", "the file that orders them"]);
  }
  if (deadStrip) needs.push(["only a prelink can leave dead code out", "--dead-strip"]);
  return needs;
}
