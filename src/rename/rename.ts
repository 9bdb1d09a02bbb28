// Hides by renaming. Resolution has chosen the members and what is hidden, as for a prelink. Here each hidden name gets a
// new one, once for the whole slice, and then each object is rewritten on its own, on any thread:
//
//   renamed-names.ts   which names change
//   new-names.ts       what they become
//   changes.ts         what else happens to each symbol
//   objc/              the names that the Objective-C runtime sees
//   macho/ elf/ coff/ wasm/   the rewriting, which decides nothing
//
// No code or data moves, and no relocation changes its meaning.
import { bytesOf } from "../formats/bytes.js";
import type { Diagnostic } from "../messages/diagnostics.js";
import { anonymousPrefix } from "../model/anonymous-names.js";
import { sectionBoundsOf } from "../model/linker-sets.js";
import type { Target } from "../model/member.js";
import { importPartIn } from "../model/member-kind.js";
import { type ObjectFormat, rulesFor } from "../model/object-formats.js";
import type { Renaming } from "../model/renaming.js";
import { type Resolution, type ResolvedObject, Scope } from "../model/resolution.js";
import { batchesOf } from "../workers/batches.js";
import type { WorkerPool } from "../workers/pool.js";
import { planChanges } from "./changes.js";
import { surveyCoff } from "./coff/survey.js";
import { describeLostExports } from "./lost-exports.js";
import { requireDistinct, shareNames, type Spellings, spellNames } from "./new-names.js";
import { type ObjCOptions, planObjC } from "./objc/plan.js";
import { spellObjCSymbols } from "./objc/symbols.js";
import { derivePrefix, privateSetName } from "./prefix.js";
import { chooseRenamed, type RenamedNames } from "./renamed-names.js";
import type { SliceEdits } from "./renamer.js";
import type { RenameTask, RewrittenObject } from "./rewrite-objects.js";

export interface RenameJob {
  readonly target: Target;
  readonly resolution: Resolution;
  /**
   * "members" is rename mode. Before a prelink, only "unhidable" names change, which a local symbol cannot hide; or
   * "all" do, where a prefix comes with no hiding option.
   */
  readonly extent: "members" | "unhidable" | "all";
  /** By default one is derived. */
  readonly prefix: string | undefined;
  readonly privateSets: readonly string[];
  /** Undefined for a job that only strips. */
  readonly objC: ObjCOptions | undefined;
  readonly libraryNames: readonly string[];
  readonly stripDebug: boolean;
  readonly stripNames: boolean;
  /** With no hiding option the new names are the API, so --strip-names takes only the local ones. */
  readonly renamesApi: boolean;
  readonly explain: boolean;
}

export interface RenamedSlice {
  /** By position. An object that needs no change has none. */
  readonly objects: readonly (RewrittenObject | undefined)[];
  /** By the number of the old name. */
  readonly spellings: Spellings;
  /** By the same: the `Scope` that it has in the output. */
  readonly scope: Uint8Array;
  readonly renaming: Renaming;
  readonly diagnostics: readonly Diagnostic[];
}

const TASKS: Readonly<Record<ObjectFormat, () => Promise<RenameTask>>> = {
  macho: async () => (await import("./macho/rename.js")).RENAME_MACHO,
  elf: async () => (await import("./elf/rename.js")).RENAME_ELF,
  wasm: async () => (await import("./wasm/rename.js")).RENAME_WASM,
  coff: async () => (await import("./coff/rename.js")).RENAME_COFF,
};

export async function renameSlice(job: RenameJob, pool: WorkerPool): Promise<RenamedSlice> {
  const { target, resolution, extent, libraryNames, explain } = job;
  const isFinal = extent === "members";
  const { namePrefix } = rulesFor(target);
  const prefix = job.prefix ?? derivePrefix(resolution, namePrefix);
  const anonymous = isFinal && job.stripNames ? String.fromCharCode(...anonymousPrefix(resolution, 0)) : undefined;

  const renamed = extent === "unhidable" ? renamingNothing(resolution) : chooseRenamed(resolution, namePrefix);
  const spellings = spellNames(resolution, renamed, {
    target,
    prefix,
    anonymousPrefix: job.renamesApi ? undefined : anonymous,
  });
  const sections = new Map(job.privateSets.map((set) => [set, privateSetName(set, prefix)]));
  renameBounds(resolution, sections, spellings, renamed);
  const objC = target.format === "macho" && job.objC ? await planObjC(resolution, prefix, job.objC) : undefined;
  if (objC !== undefined) spellObjCSymbols(resolution, objC.edits, prefix, spellings, renamed);
  requireDistinct(resolution, spellings, prefix);

  const slice: SliceEdits = {
    prefix,
    newNames: shareNames(spellings),
    sections,
    libraryNames,
    windows: target.format === "coff" ? surveyCoff(resolution) : undefined,
    objC: objC?.objCRenamed.length ? objC.edits : undefined,
    stripDebug: isFinal && job.stripDebug,
    anonymousPrefix: anonymous,
    explain,
  };
  // A prelink has its own way with visibility and duplicates.
  const changes = isFinal ? planChanges(resolution, renamed) : undefined;
  const isAffected = ({ member, nameIds }: ResolvedObject, position: number): boolean =>
    objC?.affected.has(position) === true ||
    nameIds.some((id) => spellings[id] !== undefined) ||
    (member.summary.setSections ?? []).some(({ name }) => sections.has(name));
  const requests = resolution.objects.flatMap((object, position) => {
    const { member, nameIds } = object;
    if (importPartIn(member.summary) !== undefined || !(isFinal || isAffected(object, position))) return [];
    const { place, bytes, globals } = member;
    const { records, strings } = globals;
    const changed = changes?.[position] ?? new Uint8Array(globals.count);
    return { place, bytes, position, globals: { records, strings }, nameIds, changes: changed };
  });

  if (target.format === undefined) throw new Error("a slice has objects but no format");
  const task = await TASKS[target.format]();
  const batches = batchesOf(requests, ({ bytes }) => bytes.length).map((objects) => ({ slice, objects }));
  const rewritten = (await pool.map(task, batches)).flat();
  const objects = new Array<RewrittenObject | undefined>(resolution.objects.length).fill(undefined);
  requests.forEach(({ position }, i) => (objects[position] = rewritten[i]));

  const linkerSets = [...sections].map(([name, newName]) => ({ name, newName }));
  const renaming = { prefix, linkerSets, objCRenamed: objC?.objCRenamed ?? [], objCLeft: objC?.objCLeft ?? [] };
  const diagnostics = [...describeLostExports(resolution, renamed), ...(objC?.diagnostics ?? [])];
  return { objects, spellings, scope: renamed.scope, renaming, diagnostics };
}

function renamingNothing({ names, columns }: Resolution): RenamedNames {
  return { scope: columns.scope, isRenamed: new Uint8Array(names.count), principals: new Map() };
}

/** The linker defines a set's bounds, and calls them after the section. */
function renameBounds(
  { names, columns }: Resolution,
  sections: ReadonlyMap<string, string>,
  spellings: Spellings,
  { isRenamed }: RenamedNames,
): void {
  for (const [set, newName] of sections) {
    sectionBoundsOf(set)
      .map(bytesOf)
      .forEach((bound, end) => {
        const id = names.find(bound, 0, bound.length);
        if (id < 0 || columns.scope[id] === Scope.Absent) return;
        spellings[id] = Buffer.from(sectionBoundsOf(newName)[end]).toString("latin1");
        isRenamed[id] = 1;
      });
  }
}
