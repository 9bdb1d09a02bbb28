// Finds a static framework's binary, and sorts what else it holds into headers, Swift modules and resources.
import { basename, dirname, join, relative } from "node:path";
import { INFO_PLIST } from "../../formats/framework/info-plist.js";
import { Folder } from "../../formats/framework/layout.js";
import { type BundleFolder, realPathOf } from "../../io/bundle-folder.js";
import { listFolder, listTree, type TreeFile } from "../../io/file-tree.js";
import { ArweldError } from "../../messages/errors.js";
import type { BundleContents, LibrarySource } from "../../model/member.js";

/** What describes or signs a framework, and so means nothing without it. */
const ABOUT_THE_FRAMEWORK = /^(?:Info\.plist|PkgInfo|_CodeSignature|Versions)$/;

/** `binary` is its path, if an xcframework's Info.plist gives it. `looseResources` finds those that lie around it there. */
export function openFramework(
  bundle: BundleFolder,
  folder: string,
  binary?: string,
  looseResources?: () => string[],
): LibrarySource {
  const name = basename(folder, ".framework");
  const path = binary ?? bundle.find(folder, name) ?? bundle.find(folder, `Versions/Current/${name}`);
  if (path === undefined) {
    const isStub = bundle.find(folder, `${name}.tbd`) !== undefined;
    throw new ArweldError("not-a-library", {
      place: folder,
      reason: isStub ? "this is an SDK's stub of a dynamic framework" : `the framework has no binary named ${name}`,
      remedy: isStub
        ? "Leave it out, and let the app link it."
        : "Check that it was copied whole and not renamed. For one that has only headers, use --headers.",
    });
  }
  // A macOS framework keeps everything in Versions/A.
  const home = join(bundle.root, relative(realPathOf(bundle.root), dirname(realPathOf(path))));
  const list = (trees: readonly Tree[]): TreeFile[] => trees.flatMap(([root, to]) => listTree(root, to, bundle));
  const contents = (withHeaders: boolean): BundleContents => {
    const { headers, others } = partsOf(bundle, home, name);
    return {
      headers: withHeaders ? list(headers) : [],
      resources: others.filter((other) => !ABOUT_THE_FRAMEWORK.test(basename(other))),
      looseResources: looseResources?.(),
      infoPlist: others.find((other) => basename(other) === INFO_PLIST),
    };
  };
  const swiftModules = (): TreeFile[] => list(partsOf(bundle, home, name).swiftModules);
  return {
    path,
    bundle: {
      path: bundle.root,
      name: name.normalize("NFC"),
      isFramework: true,
      folder: bundle,
      contents,
      swiftModules,
    },
  };
}

type Tree = readonly [root: string, destination: string[]];

interface Parts {
  readonly headers: Tree[];
  readonly swiftModules: Tree[];
  readonly others: string[];
}

function partsOf(bundle: BundleFolder, home: string, binary: string): Parts {
  const parts: Parts = { headers: [], swiftModules: [], others: [] };
  const inside = (entry: string): string[] =>
    listFolder(bundle.find(home, entry) ?? join(home, entry)).map((inner) => join(home, entry, inner));
  for (const entry of listFolder(home)) {
    if (entry === Folder.Headers || entry === Folder.PrivateHeaders) {
      parts.headers.push([join(home, entry), [entry]]);
    } else if (entry === Folder.Modules) {
      for (const path of inside(entry)) {
        if (path.endsWith(".modulemap")) parts.headers.push([path, [entry, basename(path)]]);
        else if (path.endsWith(".swiftmodule")) parts.swiftModules.push([path, [basename(path)]]);
        else parts.others.push(path);
      }
    } else if (entry !== binary) {
      for (const path of entry === Folder.Resources ? inside(entry) : [join(home, entry)]) parts.others.push(path);
    }
  }
  return parts;
}
