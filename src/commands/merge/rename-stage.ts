// Renaming as a stage of a merge: in place of the link, or before it.
import { reloadMember } from "../../extract/reload.js";
import type { LinkedObject } from "../../link/linker.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import type { LoadedMember, Target } from "../../model/member.js";
import { importPartIn } from "../../model/member-kind.js";
import type { Renaming } from "../../model/renaming.js";
import { NO_DEFINER, type Resolution, Scope } from "../../model/resolution.js";
import type { RenamedSymbol } from "../../model/stripping.js";
import { renamedImports } from "../../pack/import-names.js";
import type { OutputMember } from "../../pack/pack.js";
import { carryOver } from "../../rename/carry-over.js";
import { asText } from "../../rename/new-names.js";
import { type RenamedSlice, type RenameJob, renameSlice } from "../../rename/rename.js";
import type { Resolved } from "../../resolve/resolve.js";
import { renamedNames, type SliceJob } from "./merge-job.js";

/** What the last stage has to say, for the map and the report. */
export type Outcome = Pick<LinkedObject, "deadCode" | "renamed" | "diagnostics">;

export interface RenameResult {
  /** The inputs' resolution, with the scopes that the names have in the output. */
  readonly resolution: Resolution;
  readonly renaming: Renaming;
  /** Lists the global symbols that have new names. */
  readonly prefixed: (withFlags?: number) => RenamedSymbol[];
  readonly diagnostics: readonly Diagnostic[];
}

export async function renameMembers(
  target: Target,
  resolved: Resolved,
  job: SliceJob,
): Promise<RenameResult & { members: OutputMember[]; symbols: RenamedSymbol[] | undefined }> {
  const { objects } = resolved.resolution;
  const renamed = await renameSlice(renameJob(target, resolved, "members", job), job.pool);
  const importNames = renamedImports(objects.map(({ member }) => member));
  const members = objects.map(({ member }, position) => ({
    name: importNames.get(member) ?? (job.settings.stripNames ? anonymousMember(member, position) : member.name),
    contents: renamed.objects[position]?.contents ?? [member.bytes],
    symbols: renamed.objects[position]?.symbols ?? member.globals.definedNameList(),
  }));
  const result = resultOf(resolved.resolution, renamed);
  const locals = renamed.objects.flatMap((object) => object?.renamedLocals ?? []);
  return { ...result, members, symbols: job.settings.explain ? [...result.prefixed(), ...locals] : undefined };
}

/**
 * A member is called after its source file. The map lists it under this number, its position from 1. Linkers sort the
 * members of an import library by name, so those keep theirs.
 */
function anonymousMember({ name, summary }: LoadedMember, position: number): string {
  if (importPartIn(summary) !== undefined) return name;
  return `${position + 1}${name.endsWith(".obj") ? ".obj" : ".o"}`;
}

export interface RenamedForLink extends RenameResult {
  /** It has the new objects and names. The link then hides as it always does. */
  readonly toLink: Resolution;
  /** What that link says, of the members and names that the user knows. */
  readonly inOldTerms: (linked: LinkedObject) => Outcome;
}

export async function renameBeforeLink(target: Target, resolved: Resolved, job: SliceJob): Promise<RenamedForLink> {
  const { resolution } = resolved;
  const extent = renamedNames(job) === "all" ? "all" : "unhidable";
  const renamed = await renameSlice(renameJob(target, resolved, extent, job), job.pool);
  // With no hiding option the new names are the API.
  const scope =
    extent === "all" ? renamed.scope.map((each) => (each === Scope.Hidden ? Scope.Kept : each)) : renamed.scope;
  const result = resultOf(resolution, { ...renamed, scope });
  const members = resolution.objects.map(({ member }, position) => {
    const contents = renamed.objects[position]?.contents;
    return contents === undefined ? member : reloadMember(member, contents);
  });
  const inOldTerms = ({ deadCode, renamed: stripped, diagnostics }: LinkedObject): Outcome => ({
    deadCode: deadCode && {
      ...deadCode,
      bytes: new Map(members.map((member, i) => [resolution.objects[i].member, deadCode.bytes.get(member) ?? 0])),
    },
    renamed: job.settings.explain ? [...result.prefixed(), ...(stripped ?? [])] : undefined,
    diagnostics,
  });
  return { ...result, toLink: carryOver(result.resolution, renamed.spellings, members), inOldTerms };
}

function renameJob(
  target: Target,
  { resolution, privateSets }: Resolved,
  extent: RenameJob["extent"],
  job: SliceJob,
): RenameJob {
  const { settings, libraries } = job;
  const renamesApi = renamedNames(job) === "all";
  const { prefix, stripDebug, stripNames, explain } = settings;
  const libraryNames = libraries.map(({ name }) => name);
  const { renameClasses, renameSelectors } = settings;
  const resources = { libraries, extra: settings.resources };
  const objC = renamedNames(job) && { renameClasses, renameSelectors, resources };
  return {
    target,
    resolution,
    extent,
    privateSets,
    objC,
    prefix,
    libraryNames,
    stripDebug,
    stripNames,
    renamesApi,
    explain,
  };
}

function resultOf(resolution: Resolution, { spellings, scope, renaming, diagnostics }: RenamedSlice): RenameResult {
  const { names, columns } = resolution;
  const prefixed = (withFlags = 0): RenamedSymbol[] =>
    spellings.flatMap((spelling, id) => {
      if (spelling === undefined || columns.definer[id] === NO_DEFINER) return [];
      if ((columns.flags[id] & withFlags) !== withFlags) return [];
      return {
        name: names.text(id),
        newName: asText(spelling),
        member: resolution.objects[columns.definer[id]].member.place,
      };
    });
  return {
    resolution: { ...resolution, columns: { ...columns, scope } },
    renaming,
    prefixed,
    diagnostics,
  };
}
