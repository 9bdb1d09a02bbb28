import { basename, dirname, join, relative } from "node:path";
import { HEADERS_FOLDER } from "../../formats/xcframework/manifest.js";
import { type BundleFolder, realPathOf } from "../../io/bundle-folder.js";
import { listFolder, listTree } from "../../io/file-tree.js";
import { ArweldError } from "../../messages/errors.js";
import type { BundleContents, LibrarySource } from "../../model/member.js";

/** What describes or signs a framework, and so means nothing without it. */
const ABOUT_THE_FRAMEWORK = /^(?:Info\.plist|PkgInfo|_CodeSignature|Versions)$/;

/** `binary` is its path, if an xcframework's Info.plist gives it. */
export function openFramework(bundle: BundleFolder, folder: string, binary?: string): LibrarySource {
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
  const contents = (withInterface: boolean): BundleContents => contentsOf(bundle, home, name, withInterface);
  return { path, bundle: { path: bundle.root, isFramework: true, contents } };
}

/** The headers go into a folder named after the framework, so that `#import <Name/Name.h>` still finds them. */
function contentsOf(bundle: BundleFolder, home: string, name: string, withInterface: boolean): BundleContents {
  const headers = [HEADERS_FOLDER, name.normalize("NFC")];
  const trees: [root: string, destination: string[]][] = [];
  const others: string[] = [];
  const inside = (entry: string): string[] =>
    listFolder(bundle.find(home, entry) ?? join(home, entry)).map((inner) => join(home, entry, inner));
  for (const entry of listFolder(home)) {
    if (entry === "Headers" || entry === "PrivateHeaders") {
      trees.push([join(home, entry), headers]);
    } else if (entry === "Modules") {
      for (const path of inside(entry)) {
        if (path.endsWith(".modulemap")) trees.push([path, [...headers, basename(path)]]);
        else if (path.endsWith(".swiftmodule")) trees.push([path, [basename(path)]]);
        else others.push(path);
      }
    } else if (entry !== name) {
      for (const path of entry === "Resources" ? inside(entry) : [join(home, entry)]) others.push(path);
    }
  }
  return {
    interface: withInterface ? trees.flatMap(([root, destination]) => listTree(root, destination, bundle)) : [],
    resources: others.filter((path) => !ABOUT_THE_FRAMEWORK.test(basename(path))),
  };
}
