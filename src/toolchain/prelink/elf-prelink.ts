// Prelinks an ELF slice with the system's `ld -r`. That linker joins the members but cannot hide symbols, so the
// built-in linker then runs on its result to do so.
import { NO_BYTES } from "../../formats/bytes.js";
import * as C from "../../formats/elf/constants.js";
import { ElfObject } from "../../formats/elf/read.js";
import { STACK_NOTE_NAME, stackNoteOf } from "../../formats/elf/stack-note.js";
import { referenceType, SymbolWriter } from "../../formats/elf/symbol-table.js";
import type { Linker } from "../../link/linker.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import { ArweldError } from "../../messages/errors.js";
import { Binding, NO_GROUP, SymbolFlag } from "../../model/global-symbols.js";
import type { LoadedMember } from "../../model/member.js";
import { rulesFor } from "../../model/object-formats.js";
import { type Resolution, Scope } from "../../model/resolution.js";
import type { Settings } from "../../options/merge-settings.js";
import type { HidingPolicy } from "../../resolve/hiding-policy.js";
import { resolveSymbols } from "../../resolve/resolve.js";
import type { WorkerPool } from "../../workers/pool.js";
import { loadInPlaceOf } from "../read-back.js";
import { prelinkFlags, requireNoLayout } from "../request.js";
import { findTool, gnuName, isCompiler, namedTool, userFlags } from "../tools.js";
import { inWorkspace, type Workspace } from "../workspace.js";
import { type MemberEdit, writeInputs } from "./input-files.js";

const REMEDY =
  "Check the linker's flags, choose another linker with --linker, or use --linker builtin without --ldflag.";

export function afterSystemLinker(builtIn: Linker, settings: Settings, hiding: HidingPolicy): Linker {
  return async (job, pool) => {
    requireNoLayout(job, "Drop either it or the system's linker; --linker builtin overrides ARMERGE_LDFLAGS.");
    requireNoLegacyInitializers(job.resolution);
    const { joined, diagnostics } = await inWorkspace(settings, (workspace) => join(workspace, job.resolution, pool));
    const members = [joined];
    const input = {
      members,
      ordered: members,
      forced: new Set(members),
      allowMultipleDefinition: false,
      earlier: job.resolution,
    };
    // Without `options`, an API that went missing is not blamed on the patterns.
    const { resolution } = resolveSymbols({
      ...input,
      hiding: { ...hiding, options: [] },
      rules: rulesFor(job.target),
    });
    requireSameApi(job.resolution, resolution, joined.place);
    const flagsSetStack = prelinkFlags(settings).some((flag) => flag.includes("execstack"));
    const stackNote = flagsSetStack ? undefined : membersStackNote(job.resolution);
    const linked = await builtIn({ ...job, resolution, stackNote }, pool);
    return { ...linked, diagnostics: [...diagnostics, ...linked.diagnostics] };
  };
}

async function join(
  workspace: Workspace,
  resolution: Resolution,
  pool: WorkerPool,
): Promise<{ joined: LoadedMember; diagnostics: Diagnostic[] }> {
  const first = resolution.objects[0].member;
  const { architecture } = first.summary;
  const tool =
    (await namedTool(workspace, "elf")) ??
    (await findTool(workspace, [gnuName("ld", architecture), "ld.lld"], ["gnu-ld", "ld.lld"]));
  if (tool === undefined) {
    throw new ArweldError("missing-tool", {
      reason: `there is no linker for ${architecture} ELF objects on PATH`,
      remedy: "Install lld, give a linker's path with --linker, or use --linker builtin without --ldflag.",
    });
  }
  const inputs = await writeInputs(workspace, resolution, undefineOverridden(resolution));
  const output = workspace.path("joined.o");
  const flags = [...(isCompiler(tool) ? ["-nostdlib"] : []), "-o", output, inputs];
  const diagnostics = await workspace.link(
    [...tool.command, "-r", ...flags, ...userFlags(tool, prelinkFlags(workspace.settings))],
    REMEDY,
  );
  const joined = await loadInPlaceOf({ ...first, place: `the output of ${tool.command[0]} -r` }, output, pool);
  return { joined, diagnostics };
}

/** lld's `-r` writes a note for a stack that is not executable, whatever the members say, so they are asked again. */
function membersStackNote({ objects }: Resolution): number {
  return objects.reduce((most, { member }) => {
    const object = new ElfObject(member.bytes, member.place);
    const notes: number[] = [];
    for (let section = 1; section < object.sectionCount; section++) {
      if (object.nameStartsWith(section, `${STACK_NOTE_NAME}\0`)) notes.push(section);
    }
    return Math.max(most, stackNoteOf(object, notes));
  }, 0);
}

/** `ld -r` joins `.ctors`, which runs backwards, apart from `.init_array`, and so loses the members' order. */
function requireNoLegacyInitializers({ objects }: Resolution): void {
  const members = objects.map(({ member }) => member).filter(({ summary }) => summary.hasInitializers);
  if (members.length < 2) return;
  for (const { bytes, place } of members) {
    const object = new ElfObject(bytes, place);
    for (let section = 1; section < object.sectionCount; section++) {
      if (!object.nameStartsWith(section, ".ctors") && !object.nameStartsWith(section, ".dtors")) continue;
      throw new ArweldError("unsupported-input", {
        place,
        reason: `the system's linker would not keep ${object.name(section)} in order with other members' initializers`,
        remedy: "Use --linker builtin without --ldflag, or build the member with -fuse-init-array.",
      });
    }
  }
}

/** A flag such as --gc-sections can make a linker drop what was to be kept. */
function requireSameApi(before: Resolution, after: Resolution, place: string): void {
  const keptIn = ({ names, columns }: Resolution): string[] =>
    Array.from(columns.scope).flatMap((scope, id) => (scope === Scope.Kept ? names.text(id) : []));
  const kept = new Set(keptIn(after));
  const lost = keptIn(before).find((name) => !kept.has(name));
  if (lost === undefined) return;
  throw new ArweldError("linker-failed", { place, reason: `"${lost}" is no longer global`, remedy: REMEDY });
}

/**
 * A linker takes the first definition by position, whereas arweld takes the first on the command line. So each
 * definition that lost becomes an undefined reference. Commons and COMDAT groups are left to the linker, since their
 * copies are interchangeable.
 */
function undefineOverridden({ columns, objects }: Resolution): MemberEdit {
  return (bytes, { globals, place }, definitions) => {
    const { symbols, target } = new ElfObject(bytes, place);
    const records = new Uint8Array(bytes.buffer, symbols.view.byteOffset, symbols.view.byteLength);
    const writer = new SymbolWriter(records, NO_BYTES, target);
    for (const { record, id, wins } of definitions) {
      if (wins || globals.binding(record) === Binding.Common || globals.flags(record) & SymbolFlag.VersionAlias)
        continue;
      const winnerGroup = objects[columns.definer[id]].member.globals.group(columns.definition[id]);
      if (globals.group(record) !== NO_GROUP && winnerGroup !== NO_GROUP) continue;
      const i = globals.tableIndex(record);
      writer.set(i, symbols.nameOffset(i), C.STB_GLOBAL, referenceType(symbols.type(i)), symbols.other(i));
      writer.setExtent(i, 0, 0);
    }
  };
}
