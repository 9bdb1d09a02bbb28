// Apple's platforms, with every spelling that a tool or a file has for them, and their OS versions.
import {
  LC_VERSION_MIN_IPHONEOS,
  LC_VERSION_MIN_MACOSX,
  LC_VERSION_MIN_TVOS,
  LC_VERSION_MIN_WATCHOS,
} from "./constants.js";
import { type Cpu, isIntel } from "./cpu.js";

export interface PlatformVersion {
  /** The PLATFORM_* number of `LC_BUILD_VERSION`. */
  readonly platform: number;
  /** The major version is in the upper 16 bits, then come two bytes, so versions compare as numbers. */
  readonly minimumOs: number;
  readonly sdk: number;
  /** The `LC_VERSION_MIN_*` command that stated it, if it was not `LC_BUILD_VERSION`. */
  readonly legacyCommand?: number;
}

export interface ApplePlatform {
  /** Its PLATFORM_* number. */
  readonly number: number;
  /** As messages, reports and members' summaries spell it. */
  readonly name: string;
  /** Its SDK, as xcrun spells it. */
  readonly sdk: string;
  /** Its name in the targets of a .tbd file. */
  readonly tbd: string;
  /** `SupportedPlatform` and `SupportedPlatformVariant` in an xcframework, if one can hold it. */
  readonly system?: string;
  readonly variant?: "simulator" | "maccatalyst";
  /** The `LC_VERSION_MIN_*` command that stood for it before `LC_BUILD_VERSION`. */
  readonly legacyCommand?: number;
  /** The number of the simulator that Intel code for this platform must be meant for. */
  readonly onIntel?: number;
}

// prettier-ignore
export const APPLE_PLATFORMS: readonly ApplePlatform[] = [
  { number: 1,  name: "macOS",              sdk: "macosx",           tbd: "macos",             system: "macos",   legacyCommand: LC_VERSION_MIN_MACOSX },
  { number: 2,  name: "iOS",                sdk: "iphoneos",         tbd: "ios",               system: "ios",     legacyCommand: LC_VERSION_MIN_IPHONEOS, onIntel: 7 },
  { number: 3,  name: "tvOS",               sdk: "appletvos",        tbd: "tvos",              system: "tvos",    legacyCommand: LC_VERSION_MIN_TVOS,     onIntel: 8 },
  { number: 4,  name: "watchOS",            sdk: "watchos",          tbd: "watchos",           system: "watchos", legacyCommand: LC_VERSION_MIN_WATCHOS,  onIntel: 9 },
  { number: 5,  name: "bridgeOS",           sdk: "bridgeos",         tbd: "bridgeos" },
  { number: 6,  name: "Mac Catalyst",       sdk: "macosx",           tbd: "maccatalyst",       system: "ios",     variant: "maccatalyst" },
  { number: 7,  name: "iOS Simulator",      sdk: "iphonesimulator",  tbd: "ios-simulator",     system: "ios",     variant: "simulator" },
  { number: 8,  name: "tvOS Simulator",     sdk: "appletvsimulator", tbd: "tvos-simulator",    system: "tvos",    variant: "simulator" },
  { number: 9,  name: "watchOS Simulator",  sdk: "watchsimulator",   tbd: "watchos-simulator", system: "watchos", variant: "simulator" },
  { number: 10, name: "DriverKit",          sdk: "driverkit",        tbd: "driverkit",         system: "driverkit" },
  { number: 11, name: "visionOS",           sdk: "xros",             tbd: "xros",              system: "xros" },
  { number: 12, name: "visionOS Simulator", sdk: "xrsimulator",      tbd: "xros-simulator",    system: "xros",    variant: "simulator" },
];

const BY_NUMBER = new Map(APPLE_PLATFORMS.map((platform) => [platform.number, platform]));

/** The platform that each `LC_VERSION_MIN_*` command stands for. */
export const LEGACY_PLATFORMS: ReadonlyMap<number, number> = new Map(
  APPLE_PLATFORMS.flatMap(({ legacyCommand, number }) =>
    legacyCommand === undefined ? [] : [[legacyCommand, number]],
  ),
);

/** Undefined for a platform that is newer than the table. */
export function applePlatform(platform: number | undefined): ApplePlatform | undefined {
  return platform === undefined ? undefined : BY_NUMBER.get(platform);
}

export function platformName(platform: number): string {
  return applePlatform(platform)?.name ?? `platform ${platform}`;
}

/** No iPhone, Apple TV or Watch has an Intel processor, so ld64 reads that pairing as the simulator. */
export function effectivePlatform(platform: number, cpu: Cpu): number {
  return isIntel(cpu) ? (applePlatform(platform)?.onIntel ?? platform) : platform;
}

/**
 * One entry for each platform, in order of first appearance, with the highest versions stated for it: merged code runs
 * only where all of its members do. An entry keeps the legacy command only if every statement used it.
 */
export function highestVersions(stated: readonly PlatformVersion[]): PlatformVersion[] {
  const highest = new Map<number, PlatformVersion>();
  for (const version of stated) {
    const earlier = highest.get(version.platform) ?? version;
    highest.set(version.platform, {
      platform: version.platform,
      minimumOs: Math.max(earlier.minimumOs, version.minimumOs),
      sdk: Math.max(earlier.sdk, version.sdk),
      legacyCommand: version.legacyCommand === undefined ? undefined : earlier.legacyCommand,
    });
  }
  return [...highest.values()];
}

/** The largest major, minor and patch number that a packed version holds. */
const VERSION_FIELDS = [0xffff, 0xff, 0xff];

/**
 * Packs numbers between dots, and gives undefined for any other text. `excess` says what becomes of a number that
 * overflows its field, and of a fourth and fifth: a linker cuts them down when it reads a library's version.
 */
export function parseVersion(text: string, excess: "refuse" | "cut" = "refuse"): number | undefined {
  if (!/^\d+(?:\.\d+){0,4}$/.test(text)) return undefined;
  const numbers = text.split(".").map(Number);
  const fits = numbers.every((number, i) => i < VERSION_FIELDS.length && number <= VERSION_FIELDS[i]);
  if (!fits && excess === "refuse") return undefined;
  return VERSION_FIELDS.reduce((packed, most, i) => packed * (most + 1) + Math.min(numbers.at(i) ?? 0, most), 0);
}

/** A packed version with all three of its numbers, such as "13.4.0". */
export function versionText(version: number): string {
  return `${version >>> 16}.${(version >>> 8) & 0xff}.${version & 0xff}`;
}
