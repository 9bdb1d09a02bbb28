// The OS versions that one architecture of a dylib is linked for, and the releases from which an OS has a feature.
import { applePlatform, parseVersion, type PlatformVersion } from "../../formats/macho/platform.js";

/** The first release that has a feature, by system. A simulator and Mac Catalyst count as the system that they run. */
export type Since = Readonly<Partial<Record<"macos" | "ios" | "tvos" | "watchos" | "xros", string>>>;

/** A system that is not listed has always had the feature. */
function firstRelease(since: Since, platform: number): number {
  return parseVersion(since[applePlatform(platform)?.system as keyof Since] ?? "") ?? 0;
}

/** Whether code must also run on releases that lack a feature. */
export function predates(version: PlatformVersion | undefined, since: Since): boolean {
  return version !== undefined && version.minimumOs < firstRelease(since, version.platform);
}

/** arm64 Macs run macOS, Mac Catalyst and the simulators. arm64e came to other apps than Apple's in the same year. */
const APPLE_SILICON: Since = { macos: "11", ios: "14", tvos: "14", watchos: "7" };
/** An app could not bring dylibs of its own before, and ld64 warns of such an install name. */
const EMBEDDED_DYLIBS: Since = { ios: "8" };

/** The objects' minimum OS, raised as clang's driver raises it to the first release that can load the dylib at all. */
export function minimumOsFor(
  { platform, minimumOs }: PlatformVersion,
  architecture: string,
  installName: string,
): number {
  const { system, variant } = applePlatform(platform) ?? {};
  const runsOnMac = system === "macos" || variant !== undefined;
  const isRecentProcessor = runsOnMac
    ? architecture.startsWith("arm64")
    : architecture === "arm64e" && system === "ios";
  return Math.max(
    minimumOs,
    isRecentProcessor ? firstRelease(APPLE_SILICON, platform) : 0,
    installName.startsWith("@") ? firstRelease(EMBEDDED_DYLIBS, platform) : 0,
  );
}
