import { join, sep } from "node:path";
import { startsWith } from "../../formats/bytes.js";
import {
  damagedBundle,
  HEADERS_FOLDER,
  MANIFEST,
  type ManifestEntry,
  readManifest,
} from "../../formats/xcframework/manifest.js";
import type { BundleFolder } from "../../io/bundle-folder.js";
import { listFolder, listTree, type TreeFile } from "../../io/file-tree.js";
import { readTextFile } from "../../io/text/text-file.js";
import { LIMITS, overLimit } from "../../messages/limits.js";
import type { BundleContents, LibrarySource } from "../../model/member.js";
import { withInputFile } from "../input-file.js";
import { refuseLookalike } from "../mix-ups.js";
import type { SliceChoice } from "../slice-choice.js";
import { openFramework } from "./framework.js";

/** One library for each platform. Those that `choice` passes over, and those for unknown platforms, need not be there. */
export async function openXcframework(bundle: BundleFolder, choice: SliceChoice): Promise<LibrarySource[]> {
  const manifest = bundle.find(bundle.root, MANIFEST);
  if (manifest === undefined) throw damagedBundle(bundle.root, `it has no ${MANIFEST}`);
  const entries = await readManifest(await readPropertyList(manifest), manifest);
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

async function readPropertyList(path: string): Promise<string | Uint8Array> {
  const bytes = withInputFile(path, path, "the property list", (file) => {
    refuseLookalike(file, path);
    return file.read(0, LIMITS.propertyListBytes + 1);
  });
  if (bytes.length > LIMITS.propertyListBytes) {
    throw overLimit(
      path,
      `it is larger than ${LIMITS.propertyListBytes / 2 ** 20} MiB`,
      "Pass the static libraries in the bundle by their own paths.",
    );
  }
  return startsWith(bytes, "bplist") ? bytes : readTextFile(path, "the property list");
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
  if (path.endsWith(".framework")) return openFramework(bundle, path, binaryPath && bundle.find(folder, binaryPath));

  const listInterface = (): TreeFile[] => [
    ...(headersPath === undefined ? [] : listTree(listed(folder, headersPath), [HEADERS_FOLDER], bundle)),
    ...listFolder(folder)
      .filter((name) => name.endsWith(".swiftmodule"))
      .flatMap((name) => listTree(join(folder, name), [name], bundle)),
  ];
  const contents = (withInterface: boolean): BundleContents => ({
    interface: withInterface ? listInterface() : [],
    resources: [],
  });
  return { path, bundle: { path: bundle.root, isFramework: false, contents } };
}
