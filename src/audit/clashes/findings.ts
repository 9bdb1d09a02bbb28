// Turns groups of conflicts into the report's findings, the surest first.
import { CONFIDENCES } from "../../initializers/dependencies.js";
import { groupByCause, nameCause } from "./causes.js";
import { type Conflict, vendorsOf } from "./conflict.js";
import { CurePlanner } from "./cures.js";
import type { Lineup, Vendor } from "./lineup.js";
import { type Clash, CLASH_KINDS, type ClashEffect, type ClashingName, type ClashKind } from "./report.js";

const EFFECTS: Partial<Record<ClashKind, ClashEffect>> = {
  "duplicate-symbol": "fails-link",
  "symbol-type": "fails-link",
  "build-setting": "fails-link",
  personalities: "fails-link",
  "module-map": "fails-build",
};

/** `readable` gives a symbol's name for people. */
export function describeFindings(
  conflicts: readonly Conflict[],
  vendors: readonly Vendor[],
  lineups: readonly Lineup[],
  readable: (symbol: string) => string,
): Clash[] {
  const planner = new CurePlanner(vendors, lineups);
  const findings = groupByCause(conflicts).map((group): Clash => {
    const [{ kind, confidence }] = group;
    const involved = new Set(group.flatMap(vendorsOf));
    const slices = new Set(group.map(({ slice }) => slice));
    // Each slice has its own conflict for a name.
    const names = new Map<string, ClashingName>();
    for (const { symbol, holders, difference } of group) {
      const places = holders.map(({ place }) => place);
      if (!names.has(symbol)) names.set(symbol, { symbol, name: readable(symbol), places, difference });
    }
    return {
      kind,
      effect: EFFECTS[kind] ?? "silent",
      confidence,
      libraries: vendors.filter((_, vendor) => involved.has(vendor)).map(({ path }) => path),
      slices: lineups.map(({ identity }) => identity).filter((identity) => slices.has(identity)),
      copyOf: nameCause(group),
      names: [...names.values()],
      ...planner.remedyFor(group),
    };
  });
  return findings.sort(
    (a, b) =>
      CONFIDENCES.indexOf(a.confidence) - CONFIDENCES.indexOf(b.confidence) ||
      CLASH_KINDS.indexOf(a.kind) - CLASH_KINDS.indexOf(b.kind) ||
      b.names.length - a.names.length,
  );
}
