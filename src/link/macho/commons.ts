// Merges common symbols, C's tentative definitions, which have a size but no storage. Those of one name become one with
// the largest size. A common cannot be local, so each hidden one gets storage in `__DATA,__common`.
import { alignUp } from "../../formats/align.js";
import { NO_BYTES } from "../../formats/bytes.js";
import { S_ZEROFILL } from "../../formats/macho/constants.js";
import type { MachOObject } from "../../formats/macho/read.js";
import { commonAlignmentLog2 } from "../../formats/macho/symbol-table.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import { Binding } from "../../model/global-symbols.js";
import { type Resolution, Scope } from "../../model/resolution.js";
import { commonTooLarge } from "../symbol-conflicts.js";
import type { InputSymbols } from "./input-symbols.js";
import {
  type CommonSymbol,
  type Fragment,
  type ObjectPlan,
  SYMBOL,
  syntheticFragment,
  type SyntheticSymbol,
  wholeContribution,
} from "./plan.js";

/** ld64 aligns a common that states no alignment to its own size, but to no more than 2^15 bytes. */
const MAX_DEFAULT_ALIGNMENT_LOG2 = 15;

export function readCommons({ symbols }: MachOObject, { commons, nameIds }: InputSymbols): CommonSymbol[] {
  return commons.map((i) => ({
    nameId: nameIds[i],
    size: symbols.value(i),
    alignmentLog2: commonAlignmentLog2(symbols.desc(i)),
  }));
}

export interface MergedCommons {
  /** By name: the commons that stay global, for the app's linker to allocate. */
  readonly global: ReadonlyMap<number, CommonSymbol>;
  /** The storage of the hidden ones, since a common cannot be local. */
  readonly fragments: Fragment[];
  readonly diagnostics: Diagnostic[];
}

export function mergeCommons(plans: readonly ObjectPlan[], resolution: Resolution): MergedCommons {
  const { binding, scope } = resolution.columns;
  const merged = new Map<number, CommonSymbol>();
  const diagnostics: Diagnostic[] = [];
  for (const { commons, place } of plans) {
    for (const common of commons) {
      if (binding[common.nameId] === Binding.Common)
        merged.set(common.nameId, larger(merged.get(common.nameId), common));
      else diagnostics.push(...checkDefinitionSize(common, place, plans, resolution));
    }
  }
  const hidden = [...merged.values()].filter(({ nameId }) => scope[nameId] === Scope.Hidden);
  for (const { nameId } of hidden) merged.delete(nameId);
  return { global: merged, fragments: hidden.length === 0 ? [] : [allocate(hidden)], diagnostics };
}

function alignmentLog2Of({ alignmentLog2, size }: CommonSymbol): number {
  return alignmentLog2 || Math.min(Math.ceil(Math.log2(size)), MAX_DEFAULT_ALIGNMENT_LOG2);
}

function larger(a: CommonSymbol | undefined, b: CommonSymbol): CommonSymbol {
  if (a === undefined) return b;
  // An alignment of 0 is left to the linker, and stays so only if neither common states one.
  const alignmentLog2 = a.alignmentLog2 + b.alignmentLog2 === 0 ? 0 : Math.max(alignmentLog2Of(a), alignmentLog2Of(b));
  return { nameId: b.nameId, size: Math.max(a.size, b.size), alignmentLog2 };
}

function allocate(commons: readonly CommonSymbol[]): Fragment {
  const symbols: SyntheticSymbol[] = [];
  let size = 0;
  let alignment = 1;
  for (const common of commons) {
    const offset = alignUp(size, 2 ** alignmentLog2Of(common));
    symbols.push({ nameId: common.nameId, offset });
    size = offset + common.size;
    alignment = Math.max(alignment, 2 ** alignmentLog2Of(common));
  }
  const section = { segment: "__DATA", name: "__common", flags: S_ZEROFILL, size, alignment };
  return syntheticFragment("the hidden common symbols", [wholeContribution(0, section, NO_BYTES)], symbols);
}

/**
 * Warns if a common is larger than the real definition that replaces it. Mach-O records no sizes, so the definition is
 * taken to end where the next symbol starts.
 */
function checkDefinitionSize(
  common: CommonSymbol,
  place: string,
  plans: readonly ObjectPlan[],
  { columns, names }: Resolution,
): Diagnostic[] {
  const { symbols, contributions, place: definer } = plans[columns.definer[common.nameId]];
  let own = 0;
  while (own < symbols.length && symbols[own + SYMBOL.nameId] !== common.nameId) own += SYMBOL.STRIDE;
  const contribution = contributions.find(({ part }) => part === symbols[own + SYMBOL.part]);
  if (contribution === undefined) return [];

  // An object's own symbols are planned by section and offset.
  const start = symbols[own + SYMBOL.offset];
  let next = own;
  while (symbols[next + SYMBOL.part] === contribution.part && symbols[next + SYMBOL.offset] === start)
    next += SYMBOL.STRIDE;
  const follows = symbols[next + SYMBOL.part] === contribution.part && symbols[next + SYMBOL.offset] > start;
  const size = (follows ? symbols[next + SYMBOL.offset] : contribution.size) - start;
  if (size >= common.size) return [];
  return [commonTooLarge(names.text(common.nameId), { place, size: common.size }, { place: definer, size })];
}
