// Picks a platform's SDK from those that --sdk names, for the checks that run no program and read no environment.
import { platformName } from "../../formats/macho/platform.js";
import { ArweldError } from "../../messages/errors.js";
import type { AppleSdk } from "./apple-sdk.js";

/** One that says it is for the platform goes before one that does not say. Undefined only if there are none. */
export function givenSdkFor(sdks: readonly AppleSdk[], platform: number | undefined): AppleSdk | undefined {
  const stated = sdks.find(({ platforms }) => platforms && (platform === undefined || platforms.includes(platform)));
  const sdk = stated ?? sdks.find(({ platforms }) => platforms === undefined);
  if (sdk !== undefined || platform === undefined || sdks.length === 0) return sdk;
  const served = new Set(sdks.flatMap(({ platforms = [] }) => platforms.map(platformName)));
  throw new ArweldError("missing-tool", {
    place: "--sdk",
    reason: `there is code for ${platformName(platform)}, and the SDKs given are for ${[...served].join(", ")}`,
    remedy: "Give that platform's SDK with one more --sdk, or choose the other platforms with --arch.",
  });
}
