// What is known of a framework or xcframework before anything is linked: its platforms, and the files that options give it.
import { Folder } from "../formats/framework/layout.js";
import { type BundlePlatform, platformNamed } from "../formats/xcframework/platforms.js";
import { ArweldError, usage } from "../messages/errors.js";
import type { InputSlices, Member, Slice } from "../model/member.js";
import { formatName } from "../model/object-formats.js";
import type { Settings } from "../options/merge-settings.js";
import type { Wrapper } from "../options/output-kind.js";
import { requireReplaceable } from "./destination.js";
import { type GivenFiles, listGivenFiles, refuseOutputInInputs } from "./given-files.js";

export interface BundlePlan extends GivenFiles {
  readonly wrapper: Wrapper;
  /** One for each slice. */
  readonly platforms: readonly BundlePlatform[];
}

export function planBundle(
  wrapper: Wrapper,
  { libraries, slices }: InputSlices<Member>,
  settings: Settings,
): BundlePlan {
  const { output, zipped, frameworkName } = settings;
  if (!zipped) requireReplaceable(wrapper.kind, output);
  if (frameworkName !== undefined) {
    refuseFolderName(frameworkName, output);
    refuseOutputInInputs(libraries, output);
  }
  return { wrapper, ...listGivenFiles(settings), platforms: slices.map((slice) => platformOf(slice, wrapper)) };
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

/** The binary has the framework's name, and lies beside these folders. */
function refuseFolderName(name: string, output: string): void {
  if (Object.values(Folder).some((folder) => folder.toLowerCase() === name.toLowerCase())) {
    throw usage(output, `"${name}" is the name of a folder that frameworks have`, "Choose another name.");
  }
}
