// Lists the files that --headers and --resources give a bundle, and keeps the output out of the folders that are copied.
import { existsSync, statSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { Folder, LOOSE_RESOURCE } from "../formats/framework/layout.js";
import { BundleFolder, isInside, realPathOf } from "../io/bundle-folder.js";
import { listTree, type TreeFile } from "../io/file-tree.js";
import { type Diagnostic, listing, note } from "../messages/diagnostics.js";
import { usage } from "../messages/errors.js";
import type { Library } from "../model/member.js";
import type { Settings } from "../options/merge-settings.js";
import { isCode } from "./code-files.js";

export interface GivenFiles {
  /** What `--headers` gives, with destinations in `Headers`. */
  readonly headers: readonly TreeFile[] | undefined;
  /** What `--resources` gives, with destinations among the framework's resources. */
  readonly resources: readonly TreeFile[];
  readonly diagnostics: readonly Diagnostic[];
}

export function listGivenFiles({ headers, resources, output, frameworkName }: Settings): GivenFiles {
  const files = headers === undefined ? undefined : listGivenHeaders(headers, output);
  // A vendor's folder often has the headers side by side with the library, which would ship with nothing hidden. Beside
  // a bare library, resources have no other place.
  const isStray = (file: TreeFile): boolean =>
    isCode(file) || (frameworkName !== undefined && resourceIn(file) !== undefined);
  const strays = new Set(files?.filter(isStray));
  return {
    headers: files?.filter((file) => !strays.has(file)),
    resources: resources.flatMap((path) => listGivenResource(path, output)),
    diagnostics: describeStrays([...strays]),
  };
}

function listGivenHeaders(folder: string, output: string): TreeFile[] {
  if (folder === "" || !isFolder(folder)) {
    throw usage("--headers", `"${folder}" is not a folder`, "Pass the folder that holds the headers.");
  }
  refuseOutputIn(folder, output, "headers");
  return listTree(folder, [Folder.Headers]);
}

function listGivenResource(path: string, output: string): TreeFile[] {
  const name = basename(resolve(path)).normalize("NFC");
  if (!isFolder(path)) return listTree(path, [name], undefined, "resources");
  refuseOutputIn(path, output, "resources");
  // A flat framework that has a folder of this name passes for a bundle of another layout, and cannot be signed.
  return listTree(path, name === Folder.Resources ? [] : [name], new BundleFolder(path), "resources");
}

function isFolder(path: string): boolean {
  return statSync(realPathOf(path)).isDirectory();
}

/** The name of the resource that the file is, or is a part of. */
function resourceIn({ destination }: TreeFile): string | undefined {
  return destination.find((name) => LOOSE_RESOURCE.test(name));
}

function describeStrays(files: readonly TreeFile[]): Diagnostic[] {
  if (files.length === 0) return [];
  const names = new Set(files.map((file) => resourceIn(file) ?? file.destination.slice(1).join("/")));
  return [
    note("bundle-contents", {
      place: "--headers",
      ...listing("these are code or resources, so they are left out of the headers", [...names]),
      remedy: "Pass a library as an input, and a resource with --resources.",
    }),
  ];
}

export function refuseOutputInInputs(libraries: readonly Library[], output: string): void {
  const around = libraries.find(({ bundle }) => bundle !== undefined && liesIn(bundle.path, output))?.bundle;
  if (around !== undefined) throw usage(output, `the output lies in the input ${around.path}`, "Put it beside that.");
}

function refuseOutputIn(folder: string, output: string, subject: "headers" | "resources"): void {
  if (liesIn(folder, output)) {
    throw usage(`--${subject}`, "the output lies in this folder", `Pass a folder that holds only the ${subject}.`);
  }
}

/** If it does, and the folder's files are copied, each run takes in the result of the last. */
function liesIn(folder: string, output: string): boolean {
  const parent = dirname(resolve(output));
  return existsSync(parent) && isInside(realPathOf(folder), realPathOf(parent));
}
