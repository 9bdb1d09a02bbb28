// A shared library, as the platform's linker left it, and how it is moved into place.
import { chmod, stat } from "node:fs/promises";
import { writeFailure } from "../io/file-errors.js";
import type { Piece } from "../io/pieces.js";
import { writeAtomically } from "../io/write-file.js";
import { type FolderFile, writeFolderAtomically } from "../io/write-folder.js";
import type { Diagnostic } from "../messages/diagnostics.js";
import { requireReplaceable } from "./destination.js";

/** What the final link leaves in the workspace for one platform: all of its architectures, in one file. */
export interface FinalLink {
  /** As the first of `Target.platforms` spells it, such as "iOS Simulator". A .so has none. */
  readonly platform?: string;
  readonly contents: readonly Piece[];
  /** The files of its .dSYM, with paths that start inside that bundle. */
  readonly dsym?: readonly FolderFile[];
  /** What each architecture was linked for. A .so has none. */
  readonly versions: readonly LinkedVersions[];
}

/** Packed as in `LC_BUILD_VERSION`. */
export interface LinkedVersions {
  readonly architecture: string;
  readonly minimumOs: number;
  readonly sdk: number;
}

export interface FinalLinks {
  /** One for each platform, in the order of the slices. A static library has none. */
  readonly images: readonly FinalLink[];
  /** One message covers all platforms. */
  readonly diagnostics: readonly Diagnostic[];
}

export async function writeImage(
  output: string,
  { contents, dsym }: FinalLink,
  signal: AbortSignal | undefined,
): Promise<void> {
  // The .dSYM is swapped in once the dylib is whole on disk, so a failure of either leaves the old pair.
  await writeAtomically(output, contents, signal, async () => {
    if (dsym === undefined) return;
    await writeFolderAtomically(`${output}.dSYM`, dsym, (path) => requireReplaceable("dSYM", path), signal);
  });
  await makeExecutable(output);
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
