// Plans the new names that the Objective-C runtime will see. It knows classes, protocols and selectors by strings in
// their metadata, so no change to a symbol hides them.
//
//   inventory.ts                            what the members declare
//   spelled-names.ts, resources.ts          where a name is also data
//   classes.ts, protocols.ts, selectors.ts  which names change, and why the others stay
//   literals.ts, symbols.ts                 the literals and symbols that follow them
//   edit-object.ts                          the rewriting, on any thread
import { keysOf } from "../../formats/macho/objc-types.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import type { RenamedObjCName, Renaming } from "../../model/renaming.js";
import type { Resolution } from "../../model/resolution.js";
import { compileRustRegexes } from "../../patterns/rust-regex.js";
import { judgeClasses, judgeLegacyClasses, namesOf, newRuntimeName } from "./classes.js";
import { describeLeft, describeUnmatched, requireFree } from "./diagnostics.js";
import { Inventory } from "./inventory.js";
import { followLiterals } from "./literals.js";
import type { ObjCEdits } from "./objc-edits.js";
import { judgeProtocols } from "./protocols.js";
import { findInResources, type ResourceSources } from "./resources.js";
import {
  implementedSelectors,
  judgeCategories,
  judgeSelectors,
  newSelectorNames,
  warnOfApiSelectors,
} from "./selectors.js";
import { SpelledNames } from "./spelled-names.js";
import { stubSelectors } from "./symbols.js";
import type { Evidence, Verdict } from "./verdicts.js";

export interface ObjCOptions {
  readonly renameClasses: readonly string[];
  readonly renameSelectors: readonly string[];
  readonly resources: ResourceSources;
}

export interface ObjCPlan extends Pick<Renaming, "objCRenamed" | "objCLeft"> {
  readonly edits: ObjCEdits;
  /** The members that may spell a name that changes, by position. */
  readonly affected: ReadonlySet<number>;
  readonly diagnostics: readonly Diagnostic[];
}

export async function planObjC(resolution: Resolution, prefix: string, options: ObjCOptions): Promise<ObjCPlan> {
  const inventory = new Inventory(resolution);
  const declared = [...inventory.classes.values(), ...inventory.protocols.values()];
  const hidden = declared.filter(({ isKept }) => !isKept).flatMap(({ name }) => namesOf(name));
  const implemented = implementedSelectors(inventory);
  const allSelectors = [...implemented, ...inventory.referencedSelectors, ...stubSelectors(resolution)];
  const classMatches = await match("--rename-class", options.renameClasses, hidden);
  const selectorMatches = await match("--rename-selector", options.renameSelectors, allSelectors);

  const sought = new Set([...hidden, ...selectorMatches.names]);
  const spelled = new SpelledNames(resolution, sought, new Set([...selectorMatches.names].flatMap(keysOf)));
  const inResources = await findInResources(options.resources, sought);
  const evidence: Evidence = {
    spelled,
    isNamedClass: (name) => classMatches.names.has(name),
    whereSpelled(name) {
      const literal = spelled.literalsOf(name).at(0) ?? spelled.typesWith(name).at(0);
      const resource = inResources.get(name);
      return literal ? `its name is a string in ${literal.place}` : resource && `the resource ${resource} names it`;
    },
  };

  const protocols = judgeProtocols(inventory, evidence, resolution);
  const verdicts = [
    ...judgeClasses(inventory, evidence),
    ...protocols.verdicts,
    ...judgeSelectors([...selectorMatches.names], inventory, protocols.foreign),
  ].sort(byKindAndName);
  const toRename = (wanted: Verdict["kind"]): string[] =>
    verdicts.filter(({ kind, reason }) => kind === wanted && reason === undefined).map(({ name }) => name);
  const newTypeNames = (kind: Verdict["kind"]): Map<string, string> =>
    new Map(toRename(kind).map((name) => [name, newRuntimeName(name, prefix)]));
  const newTypes = { classes: newTypeNames("class"), protocols: newTypeNames("protocol") };
  const selectors = newSelectorNames(toRename("selector"), prefix);
  const objCRenamed = [
    ...listRenamed("class", newTypes.classes),
    ...listRenamed("protocol", newTypes.protocols),
    ...listRenamed("selector", selectors),
  ];
  const taken = {
    class: new Set([...inventory.classes.keys(), ...inventory.importedClasses]),
    protocol: new Set(inventory.protocols.keys()),
    selector: implemented,
  };
  requireFree(objCRenamed, taken, prefix);

  const literals = followLiterals(objCRenamed, newTypes, spelled, inResources);
  const left = [...verdicts, ...judgeLegacyClasses(resolution), ...judgeCategories(inventory, selectors)].sort(
    byKindAndName,
  );
  return {
    edits: { ...newTypes, selectors, literals: literals.byPosition },
    affected: new Set(objCRenamed.length === 0 ? [] : [...inventory.positions, ...literals.byPosition.keys()]),
    objCRenamed,
    objCLeft: left.flatMap(({ kind, name, reason }) => (reason === undefined ? [] : { kind, name, reason })),
    diagnostics: [
      ...classMatches.diagnostics,
      ...selectorMatches.diagnostics,
      ...describeLeft(left),
      ...literals.diagnostics,
      ...warnOfApiSelectors(inventory, protocols.api, selectors),
    ],
  };
}

async function match(
  option: "--rename-class" | "--rename-selector",
  patterns: readonly string[],
  candidates: readonly string[],
): Promise<{ names: Set<string>; diagnostics: Diagnostic[] }> {
  const matches = (await compileRustRegexes(patterns)).map((regex) => candidates.filter((name) => regex.test(name)));
  const unmatched = patterns.filter((_, i) => matches[i].length === 0);
  return { names: new Set(matches.flat()), diagnostics: describeUnmatched(option, unmatched) };
}

function listRenamed(kind: RenamedObjCName["kind"], newNames: ReadonlyMap<string, string>): RenamedObjCName[] {
  return [...newNames].map(([name, newName]) => ({ kind, name, newName }));
}

function byKindAndName(a: Verdict, b: Verdict): number {
  const [first, second] = [`${a.kind} ${a.name}`, `${b.kind} ${b.name}`];
  return Number(first > second) - Number(first < second);
}
