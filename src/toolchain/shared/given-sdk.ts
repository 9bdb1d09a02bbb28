// Picks a platform's SDK from those that --sdk names.
import { basename } from "node:path";
import { platformName } from "../../formats/macho/platform.js";
import { ArweldError } from "../../messages/errors.js";
import { type AppleSdk, platformsNamedBy } from "./apple-sdk.js";

/** One that says it is for the platform goes before one that does not say. Undefined only if there are none. */
export function givenSdkFor(sdks: readonly AppleSdk[], platform: number | undefined): AppleSdk | undefined {
  const suitable = sdks.filter(({ platforms }) => serves(platforms, platform));
  // Where an SDK has no settings, its folder's name is the best sign that is left.
  const sdk =
    suitable.find(({ platforms }) => platforms !== undefined) ??
    suitable.find(({ path }) => serves(platformsNamedBy(basename(path)), platform)) ??
    suitable.at(0);
  if (sdk !== undefined || platform === undefined || sdks.length === 0) return sdk;
  const served = new Set(sdks.flatMap(({ platforms = [] }) => platforms.map(platformName)));
  throw new ArweldError("missing-tool", {
    place: "--sdk",
    reason: `there is code for ${platformName(platform)}, and the SDKs given are for ${[...served].join(", ")}`,
    remedy: "Give that platform's SDK with one more --sdk, or choose the other platforms with --arch.",
  });
}

export function serves(platforms: readonly number[] | undefined, platform: number | undefined): boolean {
  return platforms === undefined || platform === undefined || platforms.includes(platform);
}
