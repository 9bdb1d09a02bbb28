import { highestVersions, platformName, type PlatformVersion, versionText } from "../formats/macho/platform.js";

/** By the platform's name: the highest minimum that is stated for it. */
export function minimumOsOf(stated: readonly PlatformVersion[]): Record<string, string> {
  return Object.fromEntries(
    // Apple writes "13.4" for 13.4.0.
    highestVersions(stated).map((each) => [
      platformName(each.platform),
      versionText(each.minimumOs).replace(/\.0$/, ""),
    ]),
  );
}
