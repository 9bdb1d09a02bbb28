// A framework's Info.plist, with the keys that Xcode's build system gives it on each platform.
import { versionText } from "../macho/platform.js";
import type { Dictionary } from "../property-list.js";
import type { BundlePlatform } from "../xcframework/platforms.js";

export const INFO_PLIST = "Info.plist";

export interface FrameworkInfo {
  readonly name: string;
  readonly identifier: string;
  /** The release's version, and the build's. */
  readonly shortVersion: string;
  readonly version: string;
  readonly platform: BundlePlatform;
  readonly architectures: readonly string[];
  /** Packed as in `LC_BUILD_VERSION`. */
  readonly minimumOs: number | undefined;
  /** The Info.plist of the framework that this one stands in for. */
  readonly inherited: Dictionary;
}

interface PlatformKeys {
  /** The one entry of `CFBundleSupportedPlatforms`. */
  readonly supported: string;
  /** `UIDeviceFamily`: 1 is the iPhone, 2 the iPad, 3 Apple TV, 4 the Watch and 7 Vision Pro. */
  readonly families?: number[];
  /** By default `MinimumOSVersion`. */
  readonly minimumKey?: string;
}

// prettier-ignore
const PLATFORM_KEYS: Readonly<Record<string, PlatformKeys>> = {
  "macOS":              { supported: "MacOSX",                             minimumKey: "LSMinimumSystemVersion" },
  "Mac Catalyst":       { supported: "MacOSX",           families: [2],    minimumKey: "LSMinimumSystemVersion" },
  "DriverKit":          { supported: "DriverKit",                          minimumKey: "OSMinimumDriverKitVersion" },
  "iOS":                { supported: "iPhoneOS",         families: [1, 2] },
  "iOS Simulator":      { supported: "iPhoneSimulator",  families: [1, 2] },
  "tvOS":               { supported: "AppleTVOS",        families: [3] },
  "tvOS Simulator":     { supported: "AppleTVSimulator", families: [3] },
  "watchOS":            { supported: "WatchOS",          families: [4] },
  "watchOS Simulator":  { supported: "WatchSimulator",   families: [4] },
  "visionOS":           { supported: "XROS",             families: [7] },
  "visionOS Simulator": { supported: "XRSimulator",      families: [7] },
};

/** Keys that describe the input's own binary, or the Xcode that built it, and so do not hold for the merged one. */
const NOT_INHERITED =
  /^(?:DT[A-Z]|BuildMachineOSBuild$|MinimumOSVersion|LSMinimumSystemVersion|OSMinimumDriverKitVersion|UIDeviceFamily|UIRequiredDeviceCapabilities)/;

export function infoDictionary(info: FrameworkInfo): Dictionary {
  const { name, platform, minimumOs } = info;
  const { supported, families, minimumKey = "MinimumOSVersion" } = PLATFORM_KEYS[platform.name];
  const required = requiredArchitecture(info);
  return {
    CFBundleDevelopmentRegion: "en",
    ...Object.fromEntries(Object.entries(info.inherited).filter(([key]) => !NOT_INHERITED.test(key))),
    CFBundleExecutable: name,
    CFBundleIdentifier: info.identifier,
    CFBundleInfoDictionaryVersion: "6.0",
    CFBundleName: name,
    CFBundlePackageType: "FMWK",
    CFBundleShortVersionString: info.shortVersion,
    CFBundleSupportedPlatforms: [supported],
    CFBundleVersion: info.version,
    DTPlatformName: supported.toLowerCase(),
    ...(minimumOs !== undefined && { [minimumKey]: minimumVersionText(platform, minimumOs) }),
    ...(families && { UIDeviceFamily: families }),
    ...(required && { UIRequiredDeviceCapabilities: [required] }),
  };
}

/** Xcode asks for a 64-bit device only on iOS, and only if no slice runs on an older one. It names the oldest slice. */
function requiredArchitecture({ platform, architectures }: FrameworkInfo): string | undefined {
  const oldestFirst = ["arm64", "arm64e"];
  if (platform.name !== "iOS" || !architectures.every((name) => oldestFirst.includes(name))) return undefined;
  return oldestFirst.find((name) => architectures.includes(name));
}

const FIRST_CATALYST = { ios: 13, macos: "10.15" };
/** From this version on, iOS and macOS have the same numbers. Before it, iOS 14 came with macOS 11, and so on. */
const SAME_NUMBERS_FROM = 26;
const IOS_AHEAD_BY = 3;

/** Mac Catalyst's code states a version of iOS, and its Info.plist that of the macOS which first had that major version. */
function minimumVersionText({ variant }: BundlePlatform, version: number): string {
  const text = versionText(version).replace(/\.0$/, "");
  if (variant !== "maccatalyst") return text;
  const major = parseInt(text);
  if (major <= FIRST_CATALYST.ios) return FIRST_CATALYST.macos;
  return major >= SAME_NUMBERS_FROM ? text : `${major - IOS_AHEAD_BY}.0`;
}
