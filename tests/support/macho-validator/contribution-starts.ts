import { isCode, isOrdinary, type Section } from "./read/sections.js";
import { isExportedDefinition, isWeakExternal, type MachOSymbol } from "./read/symbols.js";
import type { LabelledObject, Subject } from "./subject.js";

/** The suffix that makes a repeated local name unique. */
const RENAME_SUFFIX = /\.\d+$/;

const EXCEPTION_TABLES = "__TEXT,__gcc_except_tab";

const UNKNOWN = -1;

/** For one section name: each symbol's distance from the start of its contribution. */
type Distances = Map<string, number>;

/**
 * Where contributions begin in each ordinary section, which a merged object does not record.
 *
 * A symbol that lay N bytes into an input section lies N bytes after a contribution's start. The inputs do not say which
 * members were selected or which of several namesakes became `name.2`, so a symbol is trusted only if every input symbol
 * it could stem from gives the same N. That misses some starts and never invents one.
 */
export function findContributionStarts(object: Subject): Map<Section, Set<number>> {
  const distances = measureInputs(object);
  const placedByMerge = namesWithoutSection(object.inputs);
  const starts = new Map<Section, Set<number>>();
  for (const section of object.sections) {
    if (!isOrdinary(section) || section.size === 0) continue;
    const known = object.reordered && isCode(section) ? undefined : distances.get(section.name);
    const addresses = new Set([section.address]);
    for (const { name, value } of object.labels.in(section)) {
      const origins = [name, name.replace(RENAME_SUFFIX, "")];
      if (origins.some((origin) => placedByMerge.has(origin))) continue;
      const [distance = UNKNOWN, other = distance] = origins.flatMap((origin) => known?.get(origin) ?? []);
      if (distance !== UNKNOWN && distance === other) addresses.add(value - distance);
    }
    starts.set(section, addresses);
  }
  return starts;
}

function measureInputs({ inputs, deadStripped }: Subject): Map<string, Distances> {
  const contested = namesDefinedTwice(inputs);
  const bySectionName = new Map<string, Distances>();
  for (const input of inputs) {
    // Only an object that can be cut at its symbols loses the bytes of a duplicate weak definition.
    const mayLose = (symbol: MachOSymbol) =>
      input.subsectionsViaSymbols && isWeakExternal(symbol) && contested.has(symbol.name);
    for (const section of input.sections.filter(isOrdinary)) {
      const distances = bySectionName.get(section.name) ?? new Map<string, number>();
      bySectionName.set(section.name, distances);
      const symbols = input.labels.in(section);
      // A loser's exception table goes with it, and that may be any of them.
      const firstLoser =
        section.name === EXCEPTION_TABLES && input.symbols.some(mayLose) ? symbols[0] : symbols.find(mayLose);
      for (const symbol of symbols) {
        const mayShift = deadStripped && input.subsectionsViaSymbols && symbol.value > section.address;
        const distance =
          !mayShift && keepsItsPlace(symbol, section, firstLoser) ? symbol.value - section.address : UNKNOWN;
        distances.set(symbol.name, (distances.get(symbol.name) ?? distance) === distance ? distance : UNKNOWN);
      }
    }
  }
  return bySectionName;
}

/** What follows a dropped definition moves up, and its local aliases go to the winner. */
function keepsItsPlace(symbol: MachOSymbol, section: Section, firstLoser: MachOSymbol | undefined): boolean {
  if (symbol.value >= section.address + section.size) return false;
  return !firstLoser || symbol === firstLoser || symbol.value < firstLoser.value;
}

function namesDefinedTwice(inputs: LabelledObject[]): Set<string> {
  const once = new Set<string>();
  const twice = new Set<string>();
  for (const { name } of inputs.flatMap(({ symbols }) => symbols.filter(isExportedDefinition))) {
    (once.has(name) ? twice : once).add(name);
  }
  return twice;
}

/** Commons and aliases, which can turn into section symbols that no input section had. */
function namesWithoutSection(inputs: LabelledObject[]): Set<string> {
  const symbols = inputs.flatMap((input) => input.symbols.filter(({ kind }) => kind === "common" || kind === "alias"));
  return new Set(symbols.map(({ name }) => name));
}
