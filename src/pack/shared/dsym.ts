// A dylib's debug map names the prelinked object, which is temporary: the .dSYM is made now or never.
import { mkdir, mkdtemp, rename, rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { type Diagnostic, note, warning } from "../../diagnostics.js";
import { writeFailure } from "../../file-errors.js";
import type { FileRange } from "../../file-range.js";
import { findProgramBeside } from "../../link/system/find-program.js";
import { wholeFile } from "../../link/system/read-back.js";
import type { Tool } from "../../link/system/tools.js";
import { describeFailure, warningsOf, type Workspace } from "../../link/system/workspace.js";
import type { Piece } from "../../pieces.js";
import { allInOrder } from "../../workers/in-order.js";
import { writeAtomically } from "../write-file.js";
import type { LinkedSlice } from "./dylib.js";
import { universalImage } from "./universal-image.js";

type Files = ReadonlyMap<string, readonly Piece[]>;

const PLIST = "Contents/Info.plist";

/** Each slice gets its own run, since dsymutil needs lipo for a universal file. */
export async function makeDsym(
  workspace: Workspace,
  linker: Tool,
  linked: readonly LinkedSlice[],
): Promise<{ dsym?: Files; diagnostics: Diagnostic[] }> {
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
  const dwarf = `Contents/Resources/DWARF/${basename(workspace.settings.output)}`;
  const made = ({ range }: LinkedSlice, name: string): Promise<FileRange> =>
    wholeFile(join(`${range.file.path}.dSYM`, name));
  const images = await allInOrder(slices.map(async (slice) => ({ cpu: slice.cpu, range: await made(slice, dwarf) })));
  return {
    dsym: new Map([
      [PLIST, [await made(slices[0], PLIST)]],
      [dwarf, universalImage(images)],
    ]),
    diagnostics: outcomes.flatMap((outcome) => warningsOf(outcome, place)),
  };
}

/** Puts the .dSYM in place, then the dylib. If either fails, the old pair stays. */
export async function writeWithDsym(
  path: string,
  files: Files,
  writeDylib: () => Promise<void>,
  signal: AbortSignal | undefined,
): Promise<void> {
  let draft: string | undefined;
  try {
    draft = await mkdtemp(join(dirname(path), ".arweld-"));
    const [fresh, old] = [join(draft, "new"), join(draft, "old")];
    for (const [name, pieces] of files) {
      await mkdir(dirname(join(fresh, name)), { recursive: true });
      await writeAtomically(join(fresh, name), pieces, signal);
    }
    const hadOld = await moveIfPresent(path, old);
    try {
      await rename(fresh, path);
      await writeDylib();
    } catch (error) {
      await rm(path, { recursive: true, force: true });
      if (hadOld) await rename(old, path);
      throw error;
    }
  } catch (error) {
    throw writeFailure(error, path);
  } finally {
    if (draft !== undefined) await rm(draft, { recursive: true, force: true });
  }
}

async function moveIfPresent(from: string, to: string): Promise<boolean> {
  try {
    await rename(from, to);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return false;
    throw error;
  }
}
