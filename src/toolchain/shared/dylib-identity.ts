// What a dylib says of itself: its file name, install name, versions and run paths. A framework's are those that Xcode
// gives a new framework target.
import { basename } from "node:path";
import { Folder, isVersioned, VERSION } from "../../formats/framework/layout.js";
import { applePlatform, parseVersion, type PlatformVersion, versionText } from "../../formats/macho/platform.js";
import { platformNamed } from "../../formats/xcframework/platforms.js";
import type { Settings } from "../../options/merge-settings.js";
import { predates, type Since } from "./deployment.js";

/**
 * Code for older releases may load a part of Swift's library by `@rpath`, since an app had to bring it: all of it at
 * first, then concurrency, and last `Span`. The system's copy must be found first wherever there is one.
 */
const WHOLE_SWIFT_IN_OS: Since = { macos: "26", ios: "26", tvos: "26", watchos: "26", xros: "26" };
export const SWIFT_FOLDER = "/usr/lib/swift";
const FIRST_VERSION = 1 << 16;

/** It is also the name of the file inside the .dSYM, and the identifier in the linker's signature. */
export function imageName({ frameworkName, output }: Settings): string {
  return frameworkName ?? basename(output);
}

export function installNameFor(settings: Settings, platform: number | undefined): string {
  const { installName, frameworkName } = settings;
  const folder =
    frameworkName === undefined
      ? ""
      : `${frameworkName}.framework/${isForMac(platform) ? `${Folder.Versions}/${VERSION}/` : ""}`;
  return installName ?? `@rpath/${folder}${imageName(settings)}`;
}

/**
 * An app records the compatibility version and refuses a lower one, so that stays at 1 for every release. The current
 * version is the bundle's, unless it is below that or overflows the field.
 */
export function versionFlags({ frameworkName, bundleVersion = "" }: Settings): string[] {
  if (frameworkName === undefined) return [];
  const current = Math.max(parseVersion(bundleVersion) ?? 0, FIRST_VERSION);
  return ["-compatibility_version", versionText(FIRST_VERSION), "-current_version", versionText(current)];
}

export function runPaths(
  { frameworkName }: Settings,
  version: PlatformVersion | undefined,
  hasSwift: boolean,
): string[] {
  const appFrameworks = isForMac(version?.platform) ? "@executable_path/../Frameworks" : "@executable_path/Frameworks";
  return [
    ...(hasSwift && predates(version, WHOLE_SWIFT_IN_OS) ? [SWIFT_FOLDER] : []),
    ...(frameworkName === undefined ? [] : [appFrameworks, "@loader_path/Frameworks"]),
  ];
}

function isForMac(platform: number | undefined): boolean {
  const known = platformNamed(applePlatform(platform)?.name);
  return known !== undefined && isVersioned(known);
}
