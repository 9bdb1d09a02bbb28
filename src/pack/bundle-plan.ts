// What is known of a framework or xcframework before anything is linked: its platforms, and the files that options give it.
import { existsSync, statSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { Folder } from "../formats/framework/layout.js";
import { type BundlePlatform, platformNamed } from "../formats/xcframework/platforms.js";
import { BundleFolder, isInside, realPathOf } from "../io/bundle-folder.js";
import { listTree, type TreeFile } from "../io/file-tree.js";
import { ArweldError, usage } from "../messages/errors.js";
import type { InputSlices, Member, Slice } from "../model/member.js";
import { formatName } from "../model/object-formats.js";
import type { Settings } from "../options/merge-settings.js";
import type { Wrapper } from "../options/output-kind.js";
import { requireReplaceable } from "./destination.js";

export interface BundlePlan {
  readonly wrapper: Wrapper;
  /** One for each slice. */
  readonly platforms: readonly BundlePlatform[];
  /** What `--headers` gives, with destinations in `Headers`. */
  readonly headers: readonly TreeFile[] | undefined;
  /** What `--resources` gives, with destinations among the framework's resources. */
  readonly resources: readonly TreeFile[];
}

export function planBundle(wrapper: Wrapper, { slices }: InputSlices<Member>, settings: Settings): BundlePlan {
  const { output, zipped, headers, resources } = settings;
  if (!zipped) requireReplaceable(wrapper.kind, output);
  return {
    wrapper,
    headers: headers === undefined ? undefined : listGivenHeaders(headers, output),
    resources: resources.flatMap((path) => listGivenResource(path, output)),
    platforms: slices.map((slice) => platformOf(slice, wrapper)),
  };
}

function platformOf({ target, members }: Slice<Member>, wrapper: Wrapper): BundlePlatform {
  const { format, platforms, architecture } = target;
  const platform = platformNamed(platforms.at(0));
  if (platform !== undefined && architecture !== undefined) return platform;
  const { place } = members.find(({ summary }) => summary.format) ?? members[0];
  const bundle = wrapper.kind === "framework" ? "a framework" : "an xcframework";
  if (format !== undefined && format !== "macho") {
    throw new ArweldError("incompatible-inputs", {
      place,
      reason: `it is ${formatName(format)} object, and ${bundle} holds code for Apple's platforms`,
      remedy: "Name the output *.a.",
    });
  }
  throw new ArweldError("incompatible-inputs", {
    place,
    reason: `it names no platform and architecture that ${bundle} can list`,
    remedy: "Build it with a target such as arm64-apple-ios15, or name the output *.a.",
  });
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

/** Each run would take in the result of the last. */
function refuseOutputIn(folder: string, output: string, subject: "headers" | "resources"): void {
  const parent = dirname(resolve(output));
  if (existsSync(parent) && isInside(realPathOf(folder), realPathOf(parent))) {
    throw usage(`--${subject}`, "the output lies in this folder", `Pass a folder that holds only the ${subject}.`);
  }
}
