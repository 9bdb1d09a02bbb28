// Finds the library of each platform in an xcframework, and the headers, Swift modules and resources around it.
import { basename, join, sep } from "node:path";
import { LOOSE_RESOURCE } from "../../formats/framework/layout.js";
import {
  damagedBundle,
  HEADERS_FOLDER,
  MANIFEST,
  type ManifestEntry,
  readManifest,
} from "../../formats/xcframework/manifest.js";
import type { BundleFolder } from "../../io/bundle-folder.js";
import { listFolder, listTree, type TreeFile } from "../../io/file-tree.js";
import { readPropertyListFile } from "../../io/text/property-list-file.js";
import type { BundleContents, LibrarySource } from "../../model/member.js";
import { withInputFile } from "../input-file.js";
import { refuseLookalike } from "../mix-ups.js";
import type { SliceChoice } from "../slice-choice.js";
import { openFramework } from "./framework.js";

/** One library for each platform. Those that `choice` passes over, and those for unknown platforms, need not be there. */
export async function openXcframework(bundle: BundleFolder, choice: SliceChoice): Promise<LibrarySource[]> {
  const manifest = bundle.find(bundle.root, MANIFEST);
  if (manifest === undefined) throw damagedBundle(bundle.root, `it has no ${MANIFEST}`);
  const range = withInputFile(manifest, manifest, "the property list", (file) => {
    refuseLookalike(file, manifest);
    return file.range;
  });
  const entries = await readManifest(await readPropertyListFile(range), manifest);
  return entries.map((entry) => {
    const passedOver = { path: bundle.root + sep + entry.identifier, passedOver: true };
    if ("foreignPlatform" in entry) {
      return { ...passedOver, listing: { manifest, platform: entry.foreignPlatform, architectures: [] } };
    }
    const listing = { manifest, platform: entry.platform.name, architectures: entry.architectures };
    if (choice.takesAny(listing.platform, listing.architectures)) return { ...openEntry(bundle, entry), listing };
    return { ...passedOver, listing };
  });
}

function openEntry(bundle: BundleFolder, entry: ManifestEntry): LibrarySource {
  const { identifier, libraryPath, binaryPath, headersPath, platform } = entry;
  const listed = (folder: string, name: string): string => {
    const path = bundle.find(folder, name);
    if (path !== undefined) return path;
    throw damagedBundle(join(folder, name), `${MANIFEST} lists this for ${platform.name}, but it does not exist`);
  };
  const folder = listed(bundle.root, identifier);
  const path = listed(folder, libraryPath);
  const looseResources = (): string[] => [bundle.root, folder].flatMap(resourcesIn);
  if (path.endsWith(".framework"))
    return openFramework(bundle, path, binaryPath && bundle.find(folder, binaryPath), looseResources);

  const contents = (withHeaders: boolean): BundleContents => ({
    headers:
      withHeaders && headersPath !== undefined ? listTree(listed(folder, headersPath), [HEADERS_FOLDER], bundle) : [],
    resources: [],
    looseResources: looseResources(),
  });
  const swiftModules = (): TreeFile[] =>
    listFolder(folder)
      .filter((name) => name.endsWith(".swiftmodule"))
      .flatMap((name) => listTree(join(folder, name), [name], bundle));
  const name = basename(bundle.root, ".xcframework").normalize("NFC");
  return { path, bundle: { path: bundle.root, name, isFramework: false, folder: bundle, contents, swiftModules } };
}

/** Xcode ignores these, but a bare library has no other place for them, so vendors put them there. */
function resourcesIn(folder: string): string[] {
  return listFolder(folder).flatMap((name) => (LOOSE_RESOURCE.test(name) ? join(folder, name) : []));
}
