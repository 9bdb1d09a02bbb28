import { type Cpu, isIntel } from "./cpu.js";

export interface PlatformVersion {
  /** The PLATFORM_* number of `LC_BUILD_VERSION`. */
  readonly platform: number;
  /** xxxx.yy.zz in nibbles, so versions compare as numbers. */
  readonly minimumOs: number;
  readonly sdk: number;
  /** The `LC_VERSION_MIN_*` command that stated it, if it was not `LC_BUILD_VERSION`. */
  readonly legacyCommand?: number;
}

const PLATFORM_NAMES = new Map([
  [1, "macOS"],
  [2, "iOS"],
  [3, "tvOS"],
  [4, "watchOS"],
  [5, "bridgeOS"],
  [6, "Mac Catalyst"],
  [7, "iOS Simulator"],
  [8, "tvOS Simulator"],
  [9, "watchOS Simulator"],
  [10, "DriverKit"],
  [11, "visionOS"],
  [12, "visionOS Simulator"],
]);

/** The platform that each `LC_VERSION_MIN_*` command stands for. */
export const LEGACY_PLATFORMS: ReadonlyMap<number, number> = new Map([
  [0x24, 1],
  [0x25, 2],
  [0x2f, 3],
  [0x30, 4],
]);

const SIMULATORS = new Map([
  [2, 7],
  [3, 8],
  [4, 9],
]);

export function platformName(platform: number): string {
  return PLATFORM_NAMES.get(platform) ?? `platform ${platform}`;
}

/** No iPhone, Apple TV or Watch has an Intel processor, so ld64 reads that pairing as the simulator. */
export function effectivePlatform(platform: number, cpu: Cpu): number {
  return isIntel(cpu) ? (SIMULATORS.get(platform) ?? platform) : platform;
}
