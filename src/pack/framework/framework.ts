// Lays out one framework for each platform, as Xcode would have built it.
import { INFO_PLIST, infoDictionary } from "../../formats/framework/info-plist.js";
import { CODE_FOLDERS, CURRENT_VERSION, Folder, isVersioned, VERSION } from "../../formats/framework/layout.js";
import { formatPropertyList } from "../../formats/property-list.js";
import { type FolderFile, type FolderLink, within } from "../../io/write-folder.js";
import type { Settings } from "../../options/merge-settings.js";
import type { BundlePlan } from "../bundle-plan.js";
import type { FolderContents } from "../folder-contents.js";
import type { PlatformBuild } from "../platform-build.js";
import { type FrameworkFile, withoutRepeats } from "./framework-file.js";
import { identityOf } from "./identity.js";
import { interfaceOf } from "./interface.js";
import { minimumOsOf } from "./minimum-os.js";
import { resourcesOf } from "./resources.js";

const TWO_RESOURCES =
  "Rename one, or move it into a .bundle. To choose among an input's resources, pass its binary by its own path, and those that you want with --resources.";

export interface Framework extends FolderContents {
  readonly folderName: string;
  /** The file itself, and not a link to it. */
  readonly binaryPath: readonly string[];
  readonly dsym: readonly FolderFile[] | undefined;
}

export async function makeFrameworks(
  name: string,
  builds: readonly PlatformBuild[],
  plan: BundlePlan,
  settings: Settings,
): Promise<Framework[]> {
  const frameworks: Framework[] = [];
  const allKept = builds.flatMap(({ kept }) => kept);
  for (const build of builds) {
    const { platform, architectures, binary, image } = build;
    const { identity, ...identifying } = await identityOf(name, build, allKept, settings);
    const info = infoDictionary({ name, ...identity, platform, architectures, minimumOs: minimumOsOf(build) });
    const api = interfaceOf(name, build, plan.headers);
    const resources = await resourcesOf(build, plan.resources);

    const home = isVersioned(platform) ? [Folder.Versions, VERSION] : [];
    const amongResources = (file: FrameworkFile): FrameworkFile =>
      home.length === 0 || CODE_FOLDERS.includes(file.path[0]) ? file : within([Folder.Resources], [file])[0];
    const infoPlist = {
      path: [INFO_PLIST],
      pieces: [await formatPropertyList(info)],
      origin: "the framework's Info.plist",
    };
    const files = withoutRepeats(
      [
        { path: [name], pieces: binary, executable: image !== undefined, origin: "the framework's binary" },
        ...api.entries,
        ...[infoPlist, ...resources.entries].map(amongResources),
      ],
      TWO_RESOURCES,
    );
    const parts = [identifying, api, resources];
    frameworks.push({
      folderName: `${name}.framework`,
      binaryPath: [...home, name],
      dsym: image?.dsym,
      entries: home.length === 0 ? files : [...within(home, files), ...linksTo(files)],
      sources: parts.flatMap(({ sources }) => sources),
      diagnostics: parts.flatMap(({ diagnostics }) => diagnostics),
    });
  }
  return frameworks;
}

/** `codesign` allows nothing at the top of a versioned framework but links into its current version. */
function linksTo(files: readonly FolderFile[]): FolderLink[] {
  const current = [Folder.Versions, CURRENT_VERSION];
  const names = [...new Set(files.map(({ path }) => path[0]))];
  return [{ path: current, target: [VERSION] }, ...names.map((name) => ({ path: [name], target: [...current, name] }))];
}
