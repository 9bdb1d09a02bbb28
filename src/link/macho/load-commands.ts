// Merges what the inputs' load commands say: their platforms and OS versions, and their auto-link options.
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

/**
 * Lists each auto-link option once. Those that ask for a library that is being merged are left out, since the app's
 * linker would look for a file that is no longer shipped.
 */
export function mergeLinkerOptions(
  plans: readonly ObjectPlan[],
  libraryNames: readonly string[],
): (readonly string[])[] {
  const merged = new Set(libraryNames.map((name) => Buffer.from(name).toString("latin1")));
  const asksForMerged = (option: readonly string[]): boolean => {
    // A static framework's binary is named after the framework.
    if (/^-(?:needed_|weak_)?framework$/.test(option[0])) return merged.has(option[1]);
    const library = /^-(?:needed-|weak-|hidden-)?l(.+)$/.exec(option.join(""))?.[1];
    return library !== undefined && merged.has(`lib${library}.a`);
  };
  const options = plans.flatMap(({ linkerOptions }) => linkerOptions).filter((option) => !asksForMerged(option));
  return [...new Map(options.map((option) => [option.join("\0"), option])).values()];
}
