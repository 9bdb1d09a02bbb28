// Merges what the inputs' load commands say: their platforms and OS versions, and their auto-link options.
import { withoutRequestsFor } from "../../formats/macho/linker-options.js";
import { highestVersions, type PlatformVersion } from "../../formats/macho/platform.js";
import type { ObjectPlan } from "./plan.js";

/** The platforms that all inputs share, each with the highest versions. Inputs that name none fit any. */
export function mergePlatforms(plans: readonly ObjectPlan[]): PlatformVersion[] {
  const stated = plans.map(({ platforms }) => platforms).filter((platforms) => platforms.length > 0);
  const common = highestVersions(stated.flat()).filter(({ platform }) =>
    stated.every((list) => list.some((entry) => entry.platform === platform)),
  );
  // Only LC_BUILD_VERSION can appear more than once in an object, and it never appears beside the legacy command.
  return common.length === 1 ? common : common.map((version) => ({ ...version, legacyCommand: undefined }));
}

/** Lists each auto-link option once, less those that ask for a library that is being merged. */
export function mergeLinkerOptions(
  plans: readonly ObjectPlan[],
  libraryNames: readonly string[],
): (readonly string[])[] {
  const options = withoutRequestsFor(
    libraryNames,
    plans.flatMap(({ linkerOptions }) => linkerOptions),
  );
  return [...new Map(options.map((option) => [option.join("\0"), option])).values()];
}
