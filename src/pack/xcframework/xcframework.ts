// An xcframework: a folder for each platform, and the Info.plist that lists them.
import { MANIFEST, type ManifestEntry, writeManifest } from "../../formats/xcframework/manifest.js";
import { libraryIdentifier } from "../../formats/xcframework/platforms.js";
import { within } from "../../io/write-folder.js";
import { combineDiagnostics } from "../../messages/combine-diagnostics.js";
import type { FolderContents } from "../folder-contents.js";
import type { Framework } from "../framework/framework.js";
import type { PlatformBuild } from "../platform-build.js";

const DEBUG_SYMBOLS_FOLDER = "dSYMs";

export interface PlatformFolder extends FolderContents {
  /** What the Info.plist says of it. */
  readonly paths: Pick<ManifestEntry, "libraryPath" | "binaryPath" | "headersPath" | "debugSymbolsPath">;
}

/** `folders` has one for each build. */
export async function joinPlatforms(
  builds: readonly PlatformBuild[],
  folders: readonly PlatformFolder[],
): Promise<FolderContents> {
  const listed = builds.map(({ platform, architectures }, i) => {
    return { identifier: libraryIdentifier(platform, architectures), platform, architectures, ...folders[i].paths };
  });
  return {
    entries: [
      ...folders.flatMap(({ entries }, i) => within([listed[i].identifier], entries)),
      { path: [MANIFEST], pieces: [await writeManifest(listed)] },
    ],
    sources: folders.flatMap(({ sources }) => sources),
    diagnostics: combineDiagnostics(folders.map(({ diagnostics }) => diagnostics)),
  };
}

export function frameworkFolder({ folderName, binaryPath, dsym, ...contents }: Framework): PlatformFolder {
  return {
    ...contents,
    paths: {
      libraryPath: folderName,
      binaryPath: [folderName, ...binaryPath].join("/"),
      debugSymbolsPath: dsym && DEBUG_SYMBOLS_FOLDER,
    },
    entries: [
      ...within([folderName], contents.entries),
      ...within([DEBUG_SYMBOLS_FOLDER, `${folderName}.dSYM`], dsym ?? []),
    ],
  };
}
