// The relocatable link for ELF: it joins a slice's objects into one, as `ld -r` does, and makes the hidden symbols
// local. Resolution has already chosen the objects, the winner of each name and what is hidden.
//
// The app's linker should be able to do all that it could with the separate objects: discard unused sections, fold
// identical ones and relax code. So no relocation is applied, and nearly every input section stays a section of its
// own. Only `.eh_frame`, DWARF and the call graph profile are joined, since their readers expect one of each.
//
// 1. Each object is planned by itself, in parallel (plan-object.ts): which sections and symbols stay, and how much room
//    they take. Duplicate COMDAT groups go, and a group that holds a hidden name stops being COMDAT.
//    With --dead-strip, a search over all objects' sections has first marked what is live (live/), and the rest goes
//    too. With --strip-names, the sections and local symbols get new names (names/).
// 2. What describes an object as a whole, such as `e_flags` and the build attributes, is merged, or refused if the
//    objects disagree.
// 3. The sections and local symbols are numbered, object after object unless an order file says otherwise. The global
//    symbols follow, since ELF wants all locals first.
// 4. Every table gets its offset in the file (file-plan.ts), which fixes the output's size.
// 5. The objects are written straight into the output, in parallel (write-output.ts), with new section and symbol
//    numbers.
//
// The file holds, in order: the ELF header, each object's own sections, the joined sections, the synthetic sections,
// the symbol table, the two string tables and the section headers.
import { readTarget } from "../../formats/elf/read.js";
import type { WorkerPool } from "../../workers/pool.js";
import type { LinkedObject, LinkJob } from "../linker.js";
import { describeDeadCode } from "../live/dead-names.js";
import { requireThreadLocalsAgree } from "../symbol-conflicts.js";
import { mergeAddressSignificance } from "./address-significance.js";
import { planFile } from "./file-plan.js";
import { mergeAbiFields } from "./header-flags.js";
import { layOut } from "./layout.js";
import { findLive } from "./live/find-live.js";
import { memberNotes, noteHiddenIfuncs } from "./member-notes.js";
import { listRenamed, numberNames } from "./names/number-names.js";
import { buildGlobals } from "./output-globals.js";
import { planObjects } from "./plan-object.js";
import { orderSections } from "./section-order.js";
import { mergeTaggedGlobals } from "./tagged-globals.js";
import { mergeObjectAttributes } from "./whole-object-sections.js";
import { writeOutput } from "./write-output.js";

export async function linkElf(job: LinkJob, pool: WorkerPool): Promise<LinkedObject> {
  const { resolution } = job;
  const members = resolution.objects.map(({ member }) => member);
  const target = readTarget(members[0].bytes, members[0].place);
  const hasOrder = (job.layout.symbols ?? job.layout.sections) !== undefined;

  const live = job.deadStrip ? await findLive(job, pool) : undefined;
  const planned = await planObjects(job, hasOrder, live, pool);
  const numbered = job.stripNames ? numberNames(planned, resolution) : undefined;
  const plans = numbered?.plans ?? planned;
  requireThreadLocalsAgree(plans, resolution);

  const attributes = plans.map((plan) => plan.attributes);
  const abi = mergeAbiFields(attributes, target.machine);
  const merged = mergeObjectAttributes(attributes, target, job);

  const order = hasOrder ? orderSections(plans, job, live) : undefined;
  const layout = layOut(plans, order?.sectionIndexes);
  const globals = buildGlobals(plans, layout, resolution, target, numbered?.commons);

  // The commons' sections come first, because their symbols already have the indexes that follow the joined sections.
  const synthetic = [
    ...globals.commonSections,
    ...merged.sections,
    ...mergeAddressSignificance(plans, layout, globals),
    ...mergeTaggedGlobals(plans, layout, globals, target),
  ];
  const filePlan = planFile(target, abi, layout, globals, synthetic);

  const output = { target, members, plans, hasOrder, layout, globals, filePlan };
  return {
    contents: [{ size: filePlan.size, writeTo: (file) => writeOutput(output, file, pool) }],
    symbols: globals.defined,
    deadCode:
      live &&
      describeDeadCode(
        resolution,
        live,
        plans.map(({ deadBytes }) => deadBytes),
      ),
    renamed: numbered && job.explain ? listRenamed(numbered, globals.commonIds, resolution) : undefined,
    diagnostics: [
      ...merged.diagnostics,
      ...memberNotes(attributes),
      ...noteHiddenIfuncs(plans, target.machine),
      ...globals.diagnostics,
      ...(order?.diagnostics ?? []),
    ],
  };
}
