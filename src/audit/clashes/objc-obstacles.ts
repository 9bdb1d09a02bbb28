// Asks the renamer beforehand which classes and selectors of one vendor it would leave as they are, whatever the options
// say, so that no cure promises what a merge will not do.
import { CLASS_SYMBOL_PREFIX } from "../../formats/macho/objc-metadata.js";
import { rulesFor } from "../../model/object-formats.js";
import type { Resolution } from "../../model/resolution.js";
import { judgeClasses } from "../../rename/objc/classes.js";
import { Inventory } from "../../rename/objc/inventory.js";
import { judgeProtocols } from "../../rename/objc/protocols.js";
import { judgeSelectors } from "../../rename/objc/selectors.js";
import { SpelledNames } from "../../rename/objc/spelled-names.js";
import type { Evidence, Verdict } from "../../rename/objc/verdicts.js";
import { findName } from "../../resolve/catalog.js";
import { resolveSymbols } from "../../resolve/resolve.js";
import type { Conflict } from "./conflict.js";
import type { Lineup } from "./lineup.js";

/** A class or a selector that a cure would rename. */
export interface RuntimeName {
  readonly kind: "class" | "selector";
  readonly name: string;
  readonly conflict: Conflict;
}

/** By name: why it cannot change in a vendor's library. */
export type Obstacles = ReadonlyMap<string, string>;

/** The names are of one kind. */
export function findObstacles(wanted: readonly RuntimeName[], vendor: number, lineups: readonly Lineup[]): Obstacles {
  const obstacles = new Map<string, string>();
  for (const lineup of lineups) {
    const here = wanted.filter(({ conflict }) => conflict.slice === lineup.identity);
    if (here.length === 0) continue;
    const names = new Set(here.map(({ name }) => name));
    for (const { name, reason } of judge(here[0].kind, names, vendor, lineup))
      if (reason !== undefined && names.has(name)) obstacles.set(name, reason);
    // A cure keeps every symbol that only this vendor defines.
    for (const { name, conflict } of here) {
      const id = conflict.className && findName(lineup.catalog, CLASS_SYMBOL_PREFIX + conflict.className);
      if (typeof id === "number" && lineup.definers[id] === vendor)
        obstacles.set(name, `the library exports ${conflict.className}`);
    }
  }
  return obstacles;
}

function judge(kind: RuntimeName["kind"], names: ReadonlySet<string>, vendor: number, lineup: Lineup): Verdict[] {
  const resolution = resolveAllHidden(vendor, lineup);
  if (resolution === undefined) return [];
  const inventory = new Inventory(resolution);
  const spelled = new SpelledNames(resolution, kind === "class" ? names : new Set(), new Set());
  const evidence: Evidence = { spelled, isNamedClass: () => true, whereSpelled: () => undefined };
  return kind === "class"
    ? judgeClasses(inventory, evidence)
    : judgeSelectors([...names], inventory, judgeProtocols(inventory, evidence, resolution).foreign);
}

function resolveAllHidden(vendor: number, { identity, catalog, vendorOf }: Lineup): Resolution | undefined {
  const members = catalog.candidates.flatMap(({ member }, rank) =>
    vendorOf[rank] === vendor && member.summary.kind === "object" ? member : [],
  );
  if (members.length === 0) return undefined;
  return resolveSymbols({
    members,
    ordered: members,
    forced: new Set(members),
    hiding: { rules: [], options: [], keepsUnmatched: true, localizeHidden: false, diagnostics: [] },
    renames: "all",
    allowMultipleDefinition: true,
    rules: rulesFor(identity),
  }).resolution;
}
