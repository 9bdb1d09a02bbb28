// What a job says of the Objective-C names that it leaves, and of those that it cannot give.
import { type Diagnostic, listNames, note, warning } from "../../messages/diagnostics.js";
import { ArweldError } from "../../messages/errors.js";
import type { RenamedObjCName } from "../../model/renaming.js";
import type { Verdict } from "./verdicts.js";

/** Each name comes with a reason, so a longer list would bury the remedy. */
const MAX_EXPLAINED = 5;

const WORDINGS: Record<Verdict["kind"], { readonly opening: string; readonly remedy: string }> = {
  class: {
    opening: "these hidden classes keep their runtime names, and clash with any others of those names",
    remedy:
      "That is harmless if no app has the same names. If no nib, archive or lookup depends on a name, pass it to --rename-class, which reaches all but those that Swift looks up and those of 32-bit macOS.",
  },
  protocol: {
    opening:
      "these hidden protocols keep their runtime names, so the runtime takes any others of those names for the same",
    remedy:
      "That matters only if the library asks whether the app's objects conform. --rename-class renames those that a string or a resource names.",
  },
  category: {
    opening: "these categories are on classes from elsewhere, so the whole app gets their methods",
    remedy:
      "If the app can have methods of the same names, and only the library calls these, pass their selectors to --rename-selector. The map lists them.",
  },
  selector: {
    opening:
      "--rename-selector matches these selectors, which stay because code outside the library sends or answers them",
    remedy: "Narrow the pattern to silence this.",
  },
};

export function describeLeft(verdicts: readonly Verdict[]): Diagnostic[] {
  return Object.entries(WORDINGS).flatMap(([kind, { opening, remedy }]) => {
    const noted = verdicts.filter((each) => each.kind === kind && each.reason !== undefined && each.isNoted);
    const entries = noted.map(({ name, reason }) => (kind === "category" ? name : `${name} (${reason})`));
    if (entries.length === 0) return [];
    const first = noted.slice(0, MAX_EXPLAINED).map(({ name }) => name);
    const more = entries.length - first.length;
    const brief = more > 0 && { briefReason: `${opening}: ${first.join(", ")} and ${more} more (-v lists all)` };
    return note("objc-names-visible", { reason: `${opening}: ${entries.join(", ")}`, ...brief, remedy });
  });
}

export function describeUnmatched(
  option: "--rename-class" | "--rename-selector",
  patterns: readonly string[],
): Diagnostic[] {
  const [subject, example] = option === "--rename-class" ? ["hidden class", "^Logger$"] : ["selector", "^log:level:$"];
  return patterns.map((pattern) =>
    warning("unmatched-pattern", {
      place: `${option} '${pattern}'`,
      reason: `it matches no ${subject} of the merged members`,
      remedy: `The pattern meets the name as the source spells it, as in '${example}'.`,
    }),
  );
}

/** A new name must not be one that the library has and that stays. */
export function requireFree(
  renamed: readonly RenamedObjCName[],
  taken: Readonly<Record<RenamedObjCName["kind"], ReadonlySet<string>>>,
  prefix: string,
): void {
  const vacated = new Set(renamed.map(({ kind, name }) => `${kind} ${name}`));
  const collisions = renamed.filter(
    ({ kind, newName }) => taken[kind].has(newName) && !vacated.has(`${kind} ${newName}`),
  );
  if (collisions.length === 0) return;
  const [{ kind, name, newName }, ...rest] = collisions;
  const more = rest.length === 0 ? "" : ` (also colliding: ${listNames(rest.map((each) => each.name))})`;
  throw new ArweldError("name-collision", {
    reason: `with the prefix ${prefix}, the ${kind} "${name}" would become "${newName}", which the library already uses${more}`,
    remedy: "Choose a --prefix that none of the library's names starts with.",
  });
}
