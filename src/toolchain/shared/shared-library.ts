import { chmod, stat } from "node:fs/promises";
import { writeFailure } from "../../io/file-errors.js";
import type { Piece } from "../../io/pieces.js";
import { writeAtomically } from "../../io/write-file.js";
import type { FolderFile } from "../../io/write-folder.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import type { Settings } from "../../options/merge-options.js";
import type { OutputSlice } from "../../pack/pack.js";
import { requireNoWarnings } from "../../report/merge-report.js";
import { inWorkspace } from "../workspace.js";

/** What the final link leaves in the workspace. */
export interface FinalLink {
  readonly contents: readonly Piece[];
  readonly dsym?: readonly FolderFile[];
  readonly diagnostics: readonly Diagnostic[];
}

/** Hands each slice's prelinked object to a linker, and moves the result into place only if all went well. */
export function writeSharedLibrary(slices: readonly OutputSlice[], settings: Settings): Promise<Diagnostic[]> {
  const { output, outputKind, signal } = settings;
  return inWorkspace(settings, async (workspace) => {
    const { contents, dsym, diagnostics } =
      outputKind === "dylib"
        ? await (await import("./dylib.js")).linkDylib(workspace, slices)
        : await (await import("./so.js")).linkSo(workspace, slices[0]);
    if (settings.fatalWarnings) requireNoWarnings(diagnostics);
    // The .dSYM is swapped in once the dylib is whole on disk, so a failure of either leaves the old pair.
    await writeAtomically(output, contents, signal, async () => {
      if (dsym !== undefined) await (await import("./dsym.js")).writeDsym(`${output}.dSYM`, dsym, signal);
    });
    await makeExecutable(output);
    return [...diagnostics];
  });
}

/** As a linker leaves it: whoever may read it may run it. */
async function makeExecutable(path: string): Promise<void> {
  try {
    const { mode } = await stat(path);
    await chmod(path, mode | ((mode & 0o444) >> 2));
  } catch (error) {
    throw writeFailure(error, path);
  }
}
