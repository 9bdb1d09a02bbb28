// How an xcframework names platforms, in its Info.plist and in the folders of its libraries.
import { APPLE_PLATFORMS } from "../macho/platform.js";

/** A platform as an xcframework spells it. */
export interface BundlePlatform {
  /** As Mach-O objects' summaries have it. */
  readonly name: string;
  readonly system: string;
  readonly variant?: string;
}

const BUNDLE_PLATFORMS: readonly BundlePlatform[] = APPLE_PLATFORMS.flatMap(({ name, system, variant }) =>
  system === undefined ? [] : [{ name, system, variant }],
);

export function platformNamed(name: string | undefined): BundlePlatform | undefined {
  return BUNDLE_PLATFORMS.find((platform) => platform.name === name);
}

export function findPlatform(system: string, variant: string | undefined): BundlePlatform | undefined {
  return BUNDLE_PLATFORMS.find((platform) => platform.system === system && platform.variant === variant);
}

/** The name that Xcode gives a library's folder, such as `ios-arm64_x86_64-simulator`. */
export function libraryIdentifier({ system, variant }: BundlePlatform, architectures: readonly string[] = []): string {
  return [system, architectures.join("_"), variant].filter(Boolean).join("-");
}

/** The architectures may be left out, as in `ios-simulator`. */
export function parseIdentifier(text: string): { platform: BundlePlatform; architectures: string[] } | undefined {
  const [, system, names = "", variant] = /^([a-z]+)(?:-([\w.]+))??(?:-(simulator|maccatalyst))?$/.exec(text) ?? [];
  const platform = findPlatform(system, variant);
  return platform && { platform, architectures: names.match(/arm64_32|x86_64h?|[^_]+/g) ?? [] };
}
