// A framework's resources: those of every input, hidden or not, since its code needs them, and one privacy manifest.
import { basename } from "node:path";
import { isVersioned } from "../../formats/framework/layout.js";
import {
  PRIVACY_MANIFEST,
  type PrivacyManifest,
  readPrivacyManifest,
  unitePrivacyManifests,
} from "../../formats/framework/privacy-manifest.js";
import { formatPropertyList } from "../../formats/property-list.js";
import { listTree, type TreeFile } from "../../io/file-tree.js";
import { readPropertyListFile } from "../../io/text/property-list-file.js";
import { type Diagnostic, listing, warning } from "../../messages/diagnostics.js";
import type { Bundle } from "../../model/member.js";
import { isCode } from "../code-files.js";
import type { FolderContents } from "../folder-contents.js";
import type { PlatformBuild } from "../platform-build.js";
import { withoutSourceInfo } from "../swift-files.js";
import { copyOf, type FrameworkFile } from "./framework-file.js";

/** Bundles that have code of their own, and so need a privacy manifest of their own. */
const CODE_BUNDLE = /\.(?:framework|app|appex|xpc)$/;
/** What an app can load only once Xcode has compiled it. */
const UNCOMPILED = /\.(?:xcassets|storyboard|xib|xcdatamodeld|xcdatamodel|xcstrings)$/;

/** The entries' paths start in the folder of resources. */
export async function resourcesOf(
  { bundles, platform }: PlatformBuild,
  given: readonly TreeFile[],
): Promise<FolderContents<FrameworkFile>> {
  const sources = withoutSourceInfo([...bundles.flatMap(listResources), ...given]);
  const manifests = sources.filter(isPrivacyManifest);
  const entries = withoutManifests(sources, manifests).map((file) => copyOf(file, file.destination));
  if (manifests.length > 0) {
    entries.push({ path: [PRIVACY_MANIFEST], pieces: [await unite(manifests)], origin: "the merged privacy manifest" });
  }
  return {
    entries,
    sources,
    diagnostics: [...describeUncompiled(given), ...(isVersioned(platform) ? [] : describeLooseCode(sources))],
  };
}

function listResources({ contents, folder }: Bundle): TreeFile[] {
  const { resources, looseResources = [] } = contents(false);
  return [...resources, ...looseResources].flatMap((path) =>
    listTree(path, [basename(path).normalize("NFC")], folder, "resources"),
  );
}

function isPrivacyManifest(file: TreeFile): boolean {
  return /\.xcprivacy$/i.test(file.destination.join("/")) && !isInCodeBundle(file);
}

function isInCodeBundle({ destination }: TreeFile): boolean {
  return destination.some((name) => CODE_BUNDLE.test(name));
}

async function unite(files: readonly TreeFile[]): Promise<Uint8Array> {
  const manifests: PrivacyManifest[] = [];
  for (const { range } of files) {
    manifests.push(await readPrivacyManifest(await readPropertyListFile(range), range.file.path));
  }
  return formatPropertyList(unitePrivacyManifests(manifests));
}

/**
 * Xcode takes a framework's tracking domains from the first manifest that it comes upon, at any depth, so none may stay
 * in a resource bundle. That voids the bundle's signature. A bundle that was made only to carry the manifest goes too.
 */
function withoutManifests(files: readonly TreeFile[], manifests: readonly TreeFile[]): TreeFile[] {
  const carriers = new Set(manifests.map(resourceBundleOf).filter((bundle) => bundle !== undefined));
  const isCarried = (file: TreeFile): boolean => carriers.has(resourceBundleOf(file) ?? "");
  const rest = files.filter(
    (file) => !manifests.includes(file) && !(isCarried(file) && file.destination.includes("_CodeSignature")),
  );
  const useful = new Set(rest.filter(({ destination }) => destination.at(-1) !== "Info.plist").map(resourceBundleOf));
  return rest.filter((file) => !isCarried(file) || useful.has(resourceBundleOf(file)));
}

/** The path of the innermost `.bundle` around a file. */
function resourceBundleOf({ destination }: TreeFile): string | undefined {
  return /^.*\.bundle(?=\/)/s.exec(destination.join("/"))?.[0];
}

function describeUncompiled(given: readonly TreeFile[]): Diagnostic[] {
  const names = new Set(given.flatMap(({ destination }) => destination.find((name) => UNCOMPILED.test(name)) ?? []));
  if (names.size === 0) return [];
  return [
    warning("bundle-contents", {
      place: "--resources",
      ...listing("resources are copied as they are, and an app cannot load these until they are compiled", [...names]),
      remedy: "Pass what Xcode makes of them, such as Assets.car, or the built .bundle that holds it.",
    }),
  ];
}

/** Vendors have put their build tools into static frameworks, which Xcode did not copy into the app before version 15. */
function describeLooseCode(files: readonly TreeFile[]): Diagnostic[] {
  const paths = new Set(
    files.filter((file) => !isInCodeBundle(file) && isCode(file)).map(({ range }) => range.file.path),
  );
  if (paths.size === 0) return [];
  return [
    warning("bundle-contents", {
      ...listing("these resources are programs or libraries, which the App Store refuses outside macOS", [...paths]),
      remedy: "Merge a copy of the input without them, or take them out of --resources.",
    }),
  ];
}
