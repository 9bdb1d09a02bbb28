// What dyld allows on each platform: which slices a process can load, and where it looks when all else has failed.
import type { MachOImage } from "../formats/macho/image.js";
import { APPLE_PLATFORMS, applePlatform, type PlatformVersion } from "../formats/macho/platform.js";

/** What a process is built for. The platform is undefined if its image is so old that it names none. */
export interface ProcessTarget {
  readonly architecture: string;
  readonly platform: number | undefined;
}

export const CATALYST_ROOT = "/System/iOSSupport";

/** The architectures, other than its own, that a process can load. */
const OLDER_ARCHITECTURES = new Map([
  ["x86_64h", "x86_64"],
  ["armv7s", "armv7"],
  ["arm64e.x1", "arm64e"],
]);
/** The same for platforms, as a .tbd file spells them. */
const OTHER_PLATFORMS = new Map([
  ["maccatalyst", "macos"],
  ["ios", "xros"],
  ["ios-simulator", "xros-simulator"],
]);
/** By platform: an image that was linked against this SDK or a newer one gets no default fallback folders. */
const SDK_WITHOUT_FALLBACKS = new Map([
  ["macos", 14],
  ["ios", 17],
  ["tvos", 17],
  ["maccatalyst", 17],
  ["watchos", 10],
  ["xros", 2],
  ["xros-simulator", 2],
]);
/** From this SDK on, dyld refuses an image that repeats a run path or a library. */
const SDK_WITHOUT_REPEATS = 26;
const DEVICES = ["ios", "tvos", "watchos", "xros"];

function spelling(platform: number | undefined): string {
  return applePlatform(platform)?.tbd ?? "";
}

function sdkMajor({ sdk }: PlatformVersion): number {
  return sdk >>> 16;
}

/** The best first. */
export function loadableArchitectures({ architecture }: ProcessTarget): string[] {
  return [architecture, OLDER_ARCHITECTURES.get(architecture) ?? []].flat();
}

/** The best first. */
export function loadablePlatforms({ platform }: ProcessTarget): number[] {
  if (platform === undefined) return APPLE_PLATFORMS.map(({ number }) => number);
  const other = OTHER_PLATFORMS.get(spelling(platform));
  return [platform, ...APPLE_PLATFORMS.filter(({ tbd }) => tbd === other).map(({ number }) => number)];
}

export function isCatalyst({ platform }: ProcessTarget): boolean {
  return spelling(platform) === "maccatalyst";
}

/** Whether it runs on a phone or the like, which has none of this machine's files. */
export function isDevice({ platform }: ProcessTarget): boolean {
  return DEVICES.includes(spelling(platform));
}

export function allowsRelativeRunPaths(target: ProcessTarget): boolean {
  return spelling(target.platform) === "macos" || isCatalyst(target);
}

/** Where `loader`'s libraries are sought last, unless a variable says otherwise. */
export function defaultFallbacks(target: ProcessTarget, loader: MachOImage, isFramework: boolean): string[] {
  if (loader.platforms.some((each) => sdkMajor(each) >= (SDK_WITHOUT_FALLBACKS.get(spelling(each.platform)) ?? 0))) {
    return [];
  }
  const isMacOS = target.platform === undefined || spelling(target.platform) === "macos";
  if (isFramework) return [...(isMacOS ? ["/Library/Frameworks"] : []), "/System/Library/Frameworks"];
  return ["/usr/local/lib", ...(isMacOS || isDevice(target) ? ["/usr/lib"] : [])];
}

/** What dyld objects to in an image that is otherwise sound. */
export function repeatedCommand({ platforms, runPaths, libraries }: MachOImage): string | undefined {
  if (!platforms.some((each) => sdkMajor(each) >= SDK_WITHOUT_REPEATS)) return undefined;
  const [runPath, library] = [runPaths, libraries.map(({ name }) => name)].map((names) =>
    names.find((name, i) => names.indexOf(name) < i),
  );
  if (runPath !== undefined) return `it has the run path ${runPath} twice`;
  return library === undefined ? undefined : `it links to ${library} twice`;
}
