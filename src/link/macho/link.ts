// The built-in relocatable link for Mach-O, in place of `ld -r`. Resolution has already chosen the objects, the
// definition that wins each name, and the names to hide. This link joins the objects into one, in which the hidden
// names are local.
//
// The result must serve the app's linker as well as the separate objects did. That linker cuts each section at its
// symbols into atoms, then drops and reorders the atoms. So no relocation is resolved here, every atom must still start
// at a symbol, and code that was not safe to cut must stay in one piece. The steps are:
//
// 1. Plan each object alone, on worker threads (plan-object.ts). That cuts out duplicate weak definitions, dead atoms
//    and the functions that a symbol order moves, and rewrites the symbols, relocations, unwind records and DWARF to
//    match. A plan (plan.ts) holds no output address, so no object waits for another. Two things come beforehand: the
//    stubs through which code reaches hidden Objective-C classes are made as one more object (class-stubs.ts), and
//    with --dead-strip a pass over all objects finds the atoms that are live (live/find-live.ts).
// 2. Settle what concerns all objects: whether the output may be cut at symbols (subsections.ts), and what the link
//    must add itself, such as storage for hidden commons and one Objective-C image info.
// 3. Lay out: join the sections that have one name, and give every contribution its address (layout.ts).
// 4. Build the symbol table, in which each hidden name becomes a local with a name of its own (symbol-table.ts).
// 5. Put the header and the tables around the sections (object-file.ts). The sections themselves are written last, by
//    worker threads and straight into the output file (write-object.ts).
import { pointerSizeOf } from "../../formats/macho/cpu.js";
import { RELOCATION_SIZE } from "../../formats/macho/relocations.js";
import type { DeferredBytes, OutputFile } from "../../io/output-file.js";
import { batchesOf } from "../../workers/batches.js";
import type { WorkerPool } from "../../workers/pool.js";
import type { LinkedObject, LinkJob } from "../linker.js";
import { describeDeadCode, withoutDeadImports } from "../live/dead-names.js";
import { planRequests } from "../object-input.js";
import { requireThreadLocalsAgree } from "../symbol-conflicts.js";
import { withClassStubs } from "./class-stubs.js";
import { mergeDataInCode, mergeHints } from "./code-annotations.js";
import { mergeCommons } from "./commons.js";
import { leadingUnit } from "./debug/plan-dwarf.js";
import { noteMissingDebugInfo, warnOfSectionOrder } from "./diagnostics.js";
import { mergeImageInfo } from "./image-info.js";
import { type Layout, layOut } from "./layout.js";
import { findLive, type MachOLiveness } from "./live/find-live.js";
import { mergeLinkerOptions, mergePlatforms } from "./load-commands.js";
import { mergeLiterals } from "./merge-literals.js";
import { withoutNameSections } from "./name-sections.js";
import { assembleObject, relocationsOffsetOf } from "./object-file.js";
import { type Contribution, type Fragment, type ObjectPlan, syntheticFragment } from "./plan.js";
import { PLAN_MACHO } from "./plan-object.js";
import { decideSubsections } from "./subsections.js";
import { type OrderedCode, SymbolOrder } from "./symbol-order.js";
import { buildSymbolTable, type OutputSymbols } from "./symbol-table.js";
import { findRuntimeTypeNames, notePrivateRuntime } from "./type-info.js";
import { WRITE_MACHO } from "./write-object.js";

const NO_ORDERED_CODE: OrderedCode = { leading: [], fragments: [], diagnostics: [] };

export async function linkMachO(given: LinkJob, pool: WorkerPool): Promise<LinkedObject> {
  const job = withClassStubs(given);
  const { cpu } = job.target;
  if (cpu === undefined) throw new Error("a Mach-O slice has no processor");
  const pointerSize = pointerSizeOf(cpu);

  const live = job.deadStrip ? await findLive(job, pool) : undefined;
  const resolution = live === undefined ? job.resolution : withoutDeadImports(job.resolution, live);
  const order = job.layout.symbols && new SymbolOrder(job.layout.symbols, resolution, job.target);
  const runtimeTypeNames = findRuntimeTypeNames(job.resolution).filter((id) => live?.names[id] !== 0);
  const plans = await planAllObjects(job, order, live, runtimeTypeNames, pool);
  requireThreadLocalsAgree(plans, resolution);

  const { subsections, diagnostics } = decideSubsections(job.subsections, plans, resolution);
  const commons = mergeCommons(plans, resolution);
  const ordered = order?.arrange(plans) ?? NO_ORDERED_CODE;
  const hasDwarf = plans.some((plan) => plan.hasDwarf);
  const firstUnit = hasDwarf ? [syntheticFragment("the first debug unit", leadingUnit(pointerSize))] : [];
  const all = [...plans, ...commons.fragments, ...mergeImageInfo(plans), ...ordered.fragments, ...firstUnit];
  const fragments = job.stripNames ? mergeLiterals(all.map(withoutNameSections), pointerSize) : all;

  const layout = layOut(fragments, [...ordered.leading, ...contributionsOf(firstUnit)]);
  const symbols = buildSymbolTable({
    resolution,
    fragments,
    layout,
    commons: commons.global,
    runtimeTypeNames,
    pointerSize,
    subsections,
    hasDwarf,
    stripNames: job.stripNames,
  });

  const header = {
    cpu,
    pointerSize,
    subsectionsViaSymbols: subsections,
    platforms: mergePlatforms(plans),
    linkerOptions: mergeLinkerOptions(plans, job.libraryNames),
    symbolCounts: symbols.counts,
  };
  const contents = assembleObject(header, layout, {
    sections: sectionsAndRelocations(fragments, layout, symbols, pointerSize, pool),
    dataInCode: mergeDataInCode(plans, layout.placements),
    hints: mergeHints(plans, layout.placements, pointerSize),
    symbols: symbols.records,
    strings: symbols.strings,
  });
  return {
    contents,
    symbols: symbols.defined,
    deadCode:
      live &&
      describeDeadCode(
        job.resolution,
        live,
        plans.map(({ deadBytes }) => deadBytes),
      ),
    renamed: job.explain ? symbols.listRenamed?.() : undefined,
    diagnostics: [
      ...diagnostics,
      ...commons.diagnostics,
      ...ordered.diagnostics,
      ...warnOfSectionOrder(job.layout),
      ...noteMissingDebugInfo(plans),
      ...notePrivateRuntime(resolution),
    ],
  };
}

/** Returns one plan for each object, by position. */
async function planAllObjects(
  job: LinkJob,
  order: SymbolOrder | undefined,
  live: MachOLiveness | undefined,
  runtimeTypeNames: readonly number[],
  pool: WorkerPool,
): Promise<ObjectPlan[]> {
  const requests = planRequests(job).map((request) => ({
    ...request,
    runtimeTypeNames,
    live: live && request.objects.map(({ position }) => live.objects[position]),
    listed: order && request.objects.map(({ position }) => order.symbolsOf(position)),
  }));
  return (await pool.map(PLAN_MACHO, requests)).flat();
}

function contributionsOf(fragments: readonly Fragment[]): Contribution[] {
  return fragments.flatMap(({ contributions }) => contributions);
}

/**
 * The sections' bytes and relocations are the bulk of the output. They are never gathered in memory: once the file is
 * open, worker threads write them straight into it.
 */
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
