import { pointerSizeOf } from "../../formats/macho/cpu.js";
import { RELOCATION_SIZE } from "../../formats/macho/relocations.js";
import type { DeferredBytes, OutputFile } from "../../io/output-file.js";
import { batchesOf } from "../../workers/batches.js";
import type { WorkerPool } from "../../workers/pool.js";
import type { LinkedObject, LinkJob } from "../linker.js";
import { planRequests } from "../object-input.js";
import { requireThreadLocalsAgree } from "../symbol-conflicts.js";
import { mergeDataInCode, mergeHints } from "./code-annotations.js";
import { mergeCommons } from "./commons.js";
import { leadingUnit } from "./debug/plan-dwarf.js";
import { decideSubsections, noteMissingDebugInfo, warnOfSectionOrder } from "./findings.js";
import { mergeImageInfo } from "./image-info.js";
import { type Layout, layOut } from "./layout.js";
import { mergeLinkerOptions, mergePlatforms } from "./load-commands.js";
import { assembleObject, relocationsOffsetOf } from "./object-file.js";
import { type Fragment, syntheticFragment } from "./plan.js";
import { PLAN_MACHO } from "./plan-object.js";
import { SymbolOrder } from "./symbol-order.js";
import { buildSymbolTable, type OutputSymbols } from "./symbol-table.js";
import { WRITE_MACHO } from "./write-object.js";

export async function linkMachO(job: LinkJob, pool: WorkerPool): Promise<LinkedObject> {
  const { resolution } = job;
  const { cpu } = job.target;
  if (cpu === undefined) throw new Error("a Mach-O slice has no processor");
  const pointerSize = pointerSizeOf(cpu);

  const order = job.layout.symbols && new SymbolOrder(job.layout.symbols, resolution, job.target);
  const requests = planRequests(job).map((request) => ({
    ...request,
    listed: order && request.objects.map(({ position }) => order.symbolsOf(position)),
  }));
  const plans = (await pool.map(PLAN_MACHO, requests)).flat();
  requireThreadLocalsAgree(plans, resolution);
  const { subsections, diagnostics } = decideSubsections(job.subsections, plans, resolution);
  const commons = mergeCommons(plans, resolution);
  const code = order?.arrange(plans) ?? { leading: [], fragments: [], diagnostics: [] };
  const hasDwarf = plans.some((plan) => plan.hasDwarf);
  const firstUnit = hasDwarf ? [syntheticFragment("the first debug unit", leadingUnit(pointerSize))] : [];
  const fragments = [...plans, ...commons.fragments, ...mergeImageInfo(plans), ...code.fragments, ...firstUnit];
  const layout = layOut(fragments, [...code.leading, ...firstUnit.flatMap(({ contributions }) => contributions)]);
  const symbols = buildSymbolTable({
    resolution,
    fragments,
    layout,
    commons: commons.global,
    pointerSize,
    subsections,
    hasDwarf,
  });

  const facts = {
    cpu,
    pointerSize,
    subsectionsViaSymbols: subsections,
    platforms: mergePlatforms(plans),
    linkerOptions: mergeLinkerOptions(plans, job.libraryNames),
    symbolCounts: symbols.counts,
  };
  const contents = assembleObject(facts, layout, {
    sections: sectionsAndRelocations(fragments, layout, symbols, pointerSize, pool),
    dataInCode: mergeDataInCode(plans, layout.placements),
    hints: mergeHints(plans, layout.placements, pointerSize),
    symbols: symbols.records,
    strings: symbols.strings,
  });
  return {
    contents,
    symbols: symbols.defined,
    diagnostics: [
      ...diagnostics,
      ...commons.diagnostics,
      ...code.diagnostics,
      ...warnOfSectionOrder(job.layout),
      ...noteMissingDebugInfo(plans),
    ],
  };
}

/** They are made only once the file is open, and go straight there. */
function sectionsAndRelocations(
  fragments: readonly Fragment[],
  layout: Layout,
  { indexByName, indexByPlan, records }: OutputSymbols,
  pointerSize: number,
  pool: WorkerPool,
): DeferredBytes {
  const placed = fragments.map(({ contributions }, i) => ({
    contributions,
    placements: layout.placements[i],
    symbolIndexes: indexByPlan[i],
  }));
  const batches = batchesOf(placed, ({ contributions }) =>
    contributions.reduce((sum, { source, size }) => sum + Math.min(size, source.length), 0),
  );
  const relocationsOffset = relocationsOffsetOf(layout);
  const writeTo = async (file: OutputFile): Promise<void> => {
    const shared = { indexByName, symbols: records, pointerSize, file, relocationsOffset };
    await pool.map(
      WRITE_MACHO,
      batches.map((objects) => ({ ...shared, objects })),
    );
  };
  return { size: relocationsOffset + layout.relocationCount * RELOCATION_SIZE, writeTo };
}
