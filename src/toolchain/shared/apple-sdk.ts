// An Apple SDK: what it says it is for, and how a link is pointed at it.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { CATALYST_ROOT } from "../../dyld/platform-rules.js";
import { APPLE_PLATFORMS, applePlatform, parseVersion } from "../../formats/macho/platform.js";
import { languageRuntimes, likelyLibraries } from "./implied-libraries.js";
import {
  flagsFor,
  isFoundIn,
  type KnownLibraries,
  newRequests,
  requestsIn,
  type SearchFolders,
} from "./library-requests.js";
import type { PrelinkedFile } from "./prelinked-file.js";

export interface AppleSdk {
  readonly path: string;
  /** The PLATFORM_* numbers that it serves. Undefined if it does not say. */
  readonly platforms?: readonly number[];
  readonly version?: number;
  /** The release of iOS that a macOS SDK's version stands for in Mac Catalyst. */
  readonly catalystVersion?: number;
}

/** The keys of SDKSettings.json that matter here. */
interface SdkSettings {
  /** Such as "iphoneos18.2". */
  readonly CanonicalName?: unknown;
  readonly Version?: unknown;
  readonly VersionMap?: { readonly macOS_iOSMac?: Readonly<Record<string, unknown>> };
}

/** Undefined if `path` is no SDK. */
export function readSdk(path: string): AppleSdk | undefined {
  const libSystem = ["tbd", "dylib"]
    .map((extension) => join(path, "usr/lib", `libSystem.${extension}`))
    .find((file) => existsSync(file));
  if (libSystem === undefined) return undefined;
  const { CanonicalName, Version, VersionMap } = readSettings(path);
  return {
    path,
    platforms: platformsNamedBy(String(CanonicalName)),
    version: parseVersion(String(Version)),
    catalystVersion: parseVersion(String(VersionMap?.macOS_iOSMac?.[String(Version)])),
  };
}

/** As clang does, this takes settings that cannot be read to be absent. */
function readSettings(path: string): SdkSettings {
  try {
    return (JSON.parse(readFileSync(join(path, "SDKSettings.json"), "utf8")) as SdkSettings | null) ?? {};
  } catch {
    return {};
  }
}

/** The platforms of an SDK with a name such as "iphoneos18.2" or "MacOSX.sdk". Undefined for any other name. */
export function platformsNamedBy(name: string): number[] | undefined {
  const stated = /^[a-z]+/.exec(name.toLowerCase())?.[0];
  const platforms = APPLE_PLATFORMS.filter(({ sdk }) => sdk === stated).map(({ number }) => number);
  return platforms.length > 0 ? platforms : undefined;
}

export function sdkVersionFor(sdk: AppleSdk, platform: number): number | undefined {
  return isCatalyst(platform) ? sdk.catalystVersion : sdk.version;
}

function isCatalyst(platform: number | undefined): boolean {
  return applePlatform(platform)?.variant === "maccatalyst";
}

/** Where a link for the platform finds the SDK's libraries. */
export function foldersOf({ path }: AppleSdk, platform: number | undefined): SearchFolders {
  const roots = isCatalyst(platform) ? [join(path, CATALYST_ROOT), path] : [path];
  return {
    library: roots.flatMap((root) => [join(root, "usr/lib"), join(root, "usr/lib/swift")]),
    framework: roots.map((root) => join(root, "System/Library/Frameworks")),
  };
}

/** The linker finds what the objects ask for by itself, and loads only those libraries that supply something. */
export function sdkFlags(
  sdk: AppleSdk,
  platform: number | undefined,
  file: PrelinkedFile,
  { ldflags, autoLinked, swiftFolders }: KnownLibraries,
): string[] {
  const support = isCatalyst(platform) ? [CATALYST_ROOT] : [];
  // The linker looks for an absolute folder under -syslibroot, and knows the usual ones without being told.
  const searchFlags = [
    ...support.flatMap((root) => [`-F${root}/System/Library/Frameworks`, `-L${root}/usr/lib`]),
    ...[...support, ""].map((root) => `-L${root}/usr/lib/swift`),
  ].filter((flag) => existsSync(join(sdk.path, flag.slice("-L".length))));
  const { library, framework } = foldersOf(sdk, platform);
  const folders = { library: [...swiftFolders, ...library], framework };
  const likely = newRequests(likelyLibraries(file), autoLinked).filter((request) => isFoundIn(folders, request));
  return [
    ...["-syslibroot", sdk.path],
    ...swiftFolders.map((folder) => `-L${folder}`),
    ...searchFlags,
    ...newRequests([...likely, ...languageRuntimes(file)], requestsIn(ldflags)).flatMap(flagsFor),
  ];
}
