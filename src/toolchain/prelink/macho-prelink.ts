// Prelinks a Mach-O slice with Apple's `ld -r` instead of the built-in linker. ld64.lld has no relocatable link.
import { nameListOf } from "../../formats/ar/name-list.js";
import { clearSubsectionsFlag } from "../../formats/macho/file.js";
import { highestVersions, platformName, type PlatformVersion } from "../../formats/macho/platform.js";
import { MachOObject } from "../../formats/macho/read.js";
import { readRange } from "../../io/file-range.js";
import type { LinkedObject, Linker, LinkJob } from "../../link/linker.js";
import { withClassStubs } from "../../link/macho/class-stubs.js";
import { noteCopiedTypeNames, notePrivateRuntime } from "../../link/macho/type-info.js";
import { type Diagnostic, note, warning } from "../../messages/diagnostics.js";
import { ArweldError, REPACK_INSTEAD, usage } from "../../messages/errors.js";
import { Binding } from "../../model/global-symbols.js";
import { Scope, staysGlobal } from "../../model/resolution.js";
import type { Settings } from "../../options/merge-settings.js";
import { type Prelinker, prelinkerOf } from "../../options/prelinker.js";
import { symbolList, targetFlags } from "../apple-flags.js";
import { wholeFile } from "../read-back.js";
import { prelinkFlags, requireNoLayout } from "../request.js";
import { machOTool, type Tool } from "../tools.js";
import { inWorkspace, type Workspace } from "../workspace.js";
import { writeInputs } from "./input-files.js";
import { prepareDefinitions, restoreDefinitions } from "./macho-symbols.js";

/** For a user who chose the system's linker, and for processors that the built-in one does not know. */
export function appleLinker(settings: Settings): Linker {
  const prelinker = prelinkerOf(settings);
  const link = async (workspace: Workspace, job: LinkJob): Promise<LinkedObject> => {
    const tool = prelinker === "builtin" ? undefined : await machOTool(workspace);
    requireNoLayout(job, "Drop it, or use the built-in linker, with --arch for the slices that it can link.");
    requireNoStripping(job, prelinker);
    if (tool?.kind !== "apple-ld") throw prelinker === "system" ? noAppleLd(tool) : unknownProcessor(job, prelinker);
    const linked = await prelinkWith(workspace, tool, withClassStubs(job));
    if (prelinker === "system") return linked;
    const fallback = note("linker-fallback", {
      reason: `the built-in linker cannot link ${job.target.architecture}, so ${tool.command[0]} linked that slice`,
      remedy: "Its bytes depend on that linker's version. If you do not need it, choose the others with --arch.",
    });
    return { ...linked, diagnostics: [fallback, ...linked.diagnostics] };
  };
  return (job) => inWorkspace(settings, (workspace) => link(workspace, job));
}

/** ld64 has no -dead_strip for a relocatable link, and its -x leaves no way to pair the new names with the old. */
function requireNoStripping({ deadStrip, stripNames, target }: LinkJob, prelinker: Prelinker): void {
  if (!deadStrip && !stripNames) return;
  const [flag, deed] = deadStrip ? ["--dead-strip", "leave out dead code"] : ["--strip-names", "strip names"];
  const flags = deadStrip && stripNames ? "--dead-strip and --strip-names" : flag;
  if (prelinker === "system") {
    throw usage(
      flag,
      `only the built-in linker can ${deed} in a Mach-O prelink`,
      `Drop ${flags}, or use the built-in linker: drop --linker, --ldflag and ARMERGE_LDFLAGS.`,
    );
  }
  throw usage(
    flag,
    `only the built-in linker can ${deed}, and it cannot link ${target.architecture}`,
    `Drop ${flags}, or choose the other slices with --arch.`,
  );
}

function noAppleLd(found: Tool | undefined): ArweldError {
  return new ArweldError("missing-tool", {
    reason: `a Mach-O prelink by the system needs Apple's ld, ${found ? "since ld64.lld has no -r" : "which is not on PATH"}`,
    remedy: "Give its path with --linker, or use the built-in linker: drop --linker, --ldflag and ARMERGE_LDFLAGS.",
  });
}

function unknownProcessor({ target, resolution }: LinkJob, prelinker: "builtin" | "automatic"): ArweldError {
  const apple =
    prelinker === "builtin" ? "drop --linker builtin so that Apple's ld links it" : "put Apple's ld on PATH";
  return new ArweldError("unsupported-input", {
    place: resolution.objects[0].member.place,
    reason: `arweld cannot prelink ${target.architecture} objects`,
    remedy: `Choose the other slices with --arch, ${apple}, or ${REPACK_INSTEAD}.`,
  });
}

/** The platforms that all members share, each with the highest versions. */
function sharedPlatforms(objects: readonly MachOObject[], names: readonly string[]): PlatformVersion[] {
  const versions = highestVersions(objects.flatMap(({ platforms }) => platforms));
  return names.flatMap((name) => versions.filter(({ platform }) => platformName(platform) === name));
}

async function prelinkWith(workspace: Workspace, tool: Tool, job: LinkJob): Promise<LinkedObject> {
  const { resolution, target, stripDebug } = job;
  const { names, columns } = resolution;
  const globalNames = new Map<string, number>();
  for (let id = 0; id < names.count; id++) if (staysGlobal(columns.scope[id])) globalNames.set(names.text(id), id);
  const objects = resolution.objects.map(({ member }) => new MachOObject(member.bytes, member.place));
  const hasDwarf = objects.some(({ sections }) => sections.some(({ name }) => name === "__debug_info"));

  const output = workspace.path("merged.o");
  const flags = prelinkFlags(workspace.settings);
  const link = (...args: string[]): Promise<Diagnostic[]> =>
    workspace.link(
      [
        ...tool.command,
        ...targetFlags(tool, target.architecture ?? "", sharedPlatforms(objects, target.platforms)),
        // A debug map would name the temporary files. Only the user's flags can call for the standard library folders.
        ...["-r", "-S", ...(flags.length === 0 ? ["-Z"] : []), ...args],
      ],
      "Check the linker's flags, or leave the slice out with --arch.",
    );
  const hiding = ["-exported_symbols_list", await workspace.write("exports.txt", symbolList([...globalNames.keys()]))];
  const inputs = [await writeInputs(workspace, resolution, prepareDefinitions(columns)), ...flags];
  // A common can be local only once it has storage, and ld64 does not do both in one run.
  const stored = workspace.path("stored.o");
  const diagnostics = columns.scope.some(
    (scope, id) => scope === Scope.Hidden && columns.binding[id] === Binding.Common,
  )
    ? [
        ...(await link("-d", "-keep_private_externs", "-o", stored, ...inputs)),
        ...(await link(...hiding, "-o", output, stored)),
      ]
    : await link(...hiding, "-o", output, ...inputs);
  if (hasDwarf && !stripDebug) {
    diagnostics.push(
      warning("debug-info-dropped", {
        reason: `Apple's ld -r cannot merge DWARF, so the ${target.architecture} slice has no debug info`,
        remedy: "Use the built-in linker where it can do the job, or accept the loss with --strip-debug.",
      }),
    );
  }
  diagnostics.push(...noteCopiedTypeNames(resolution), ...notePrivateRuntime(resolution));
  const bytes = readRange(await wholeFile(output));
  const defined = restoreDefinitions(bytes, `the output of ${tool.command[0]} -r`, globalNames, columns);
  if (!job.subsections) clearSubsectionsFlag(bytes);
  return { contents: [bytes], symbols: nameListOf(defined.map((name) => Buffer.from(name))), diagnostics };
}
