// Wraps the merged binaries in a framework or an xcframework, and writes that as a folder or packs it as a zip.
import { withoutFinalSeparators } from "../io/paths.js";
import { type FolderFile, within, writeFolderAtomically } from "../io/write-folder.js";
import type { Settings } from "../options/merge-settings.js";
import type { Wrapper } from "../options/output-kind.js";
import type { BundlePlan } from "./bundle-plan.js";
import { requireReplaceable } from "./destination.js";
import type { FolderContents } from "./folder-contents.js";
import { makeFrameworks } from "./framework/framework.js";
import type { PlatformBuild } from "./platform-build.js";
import { describeRenamedApi } from "./renamed-api.js";
import { bareLibraryFolder } from "./xcframework/bare-library.js";
import { frameworkFolder, joinPlatforms } from "./xcframework/xcframework.js";
import { packZip } from "./zip.js";

export interface OutputBundle extends FolderContents {
  readonly wrapper: Wrapper;
  /** A lone framework's, which lies beside it. An xcframework holds its own. */
  readonly dsym?: readonly FolderFile[];
}

export async function makeBundle(
  plan: BundlePlan,
  builds: readonly PlatformBuild[],
  settings: Settings,
): Promise<OutputBundle> {
  const bundle = await wrap(plan, builds, settings);
  return { ...bundle, diagnostics: [...bundle.diagnostics, ...describeRenamedApi(bundle.sources, settings)] };
}

async function wrap(plan: BundlePlan, builds: readonly PlatformBuild[], settings: Settings): Promise<OutputBundle> {
  const { wrapper } = plan;
  const { frameworkName } = settings;
  if (frameworkName === undefined) {
    const folders = builds.map((build) => bareLibraryFolder(build, wrapper.name, plan.headers));
    return { wrapper, ...(await joinPlatforms(builds, folders)) };
  }
  const frameworks = await makeFrameworks(frameworkName, builds, plan, settings);
  if (wrapper.kind === "framework") return { wrapper, ...frameworks[0] };
  return { wrapper, ...(await joinPlatforms(builds, frameworks.map(frameworkFolder))) };
}

export async function writeBundle(
  { wrapper, entries, dsym }: OutputBundle,
  { output, signal }: Settings,
): Promise<void> {
  // The .dSYM is swapped in once the framework is whole on disk, so a failure of either leaves the old pair.
  await writeFolderAtomically(
    output,
    entries,
    (path) => requireReplaceable(wrapper.kind, path),
    signal,
    async () => {
      if (dsym === undefined) return;
      await writeFolderAtomically(dsymBeside(output), dsym, (path) => requireReplaceable("dSYM", path), signal);
    },
  );
}

/** The zip holds what would have been written in its place. */
export function zipBundle({ wrapper, entries, dsym = [] }: OutputBundle, settings: Settings): Promise<Uint8Array> {
  const folder = `${wrapper.name}.${wrapper.kind}`;
  return packZip([...within([folder], entries), ...within([dsymBeside(folder)], dsym)], settings);
}

export function dsymBeside(output: string): string {
  return `${withoutFinalSeparators(output)}.dSYM`;
}
