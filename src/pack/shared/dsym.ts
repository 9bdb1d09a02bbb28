// A dylib's debug map names the prelinked object, which is temporary: the .dSYM is made now or never.
import { basename, join } from "node:path";
import { type Diagnostic, note, warning } from "../../diagnostics.js";
import { ArweldError } from "../../errors.js";
import type { FileRange } from "../../file-range.js";
import { findProgramBeside, listFolder } from "../../link/system/find-program.js";
import { wholeFile } from "../../link/system/read-back.js";
import type { Tool } from "../../link/system/tools.js";
import { describeFailure, warningsOf, type Workspace } from "../../link/system/workspace.js";
import { allInOrder } from "../../workers/in-order.js";
import { type FolderFile, writeFolderAtomically } from "../write-folder.js";
import type { LinkedSlice } from "./dylib.js";
import { universalImage } from "./universal-image.js";

const PLIST = ["Contents", "Info.plist"];

/** Each slice gets its own run, since dsymutil needs lipo for a universal file. */
export async function makeDsym(
  workspace: Workspace,
  linker: Tool,
  linked: readonly LinkedSlice[],
): Promise<{ dsym?: FolderFile[]; diagnostics: Diagnostic[] }> {
  const slices = linked.filter(({ hasDebugInfo }) => hasDebugInfo);
  if (slices.length === 0) return { diagnostics: [] };
  const place = `${workspace.settings.output}.dSYM`;
  const remedy = "Install dsymutil from a recent LLVM or Xcode, or do without debug info with --strip-debug.";
  const dsymutil = findProgramBeside(linker.command[0], "dsymutil");
  if (dsymutil === undefined) {
    const reason = "there is no dsymutil on PATH, so the debug info is lost";
    return { diagnostics: [note("dsym-not-written", { place, reason, remedy })] };
  }
  const outcomes = await allInOrder(
    slices.map(({ range, objectFolder }) => workspace.attempt([dsymutil, range.file.path], objectFolder)),
  );
  const failed = outcomes.find(({ failure }) => failure !== undefined);
  if (failed) return { diagnostics: [warning("dsym-not-written", { place, reason: describeFailure(failed), remedy })] };

  // The rest of dsymutil's folder holds temporary paths, and no debugger reads it.
  const dwarf = ["Contents", "Resources", "DWARF", basename(workspace.settings.output)];
  const made = ({ range }: LinkedSlice, path: readonly string[]): Promise<FileRange> =>
    wholeFile(join(`${range.file.path}.dSYM`, ...path));
  const images = await allInOrder(slices.map(async (slice) => ({ cpu: slice.cpu, range: await made(slice, dwarf) })));
  return {
    dsym: [
      { path: PLIST, pieces: [await made(slices[0], PLIST)] },
      { path: dwarf, pieces: universalImage(images) },
    ],
    diagnostics: outcomes.flatMap((outcome) => warningsOf(outcome, place)),
  };
}

/** Replacing a folder deletes all that is in it, so it must be a bundle, or empty. */
function requireReplaceable(path: string): void {
  const names = listFolder(path);
  if (names.length === 0 || names.includes("Contents")) return;
  throw new ArweldError("unwritable-output", {
    place: path,
    reason: "this exists and is not a .dSYM, so arweld will not replace it",
    remedy: "Move or delete it, or name another output.",
  });
}

export function writeDsym(path: string, files: readonly FolderFile[], signal: AbortSignal | undefined): Promise<void> {
  return writeFolderAtomically(path, files, requireReplaceable, signal);
}
