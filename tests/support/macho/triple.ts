export interface AppleTriple {
  triple: string;
  arch: string;
  /** As the linker's -platform_version spells it. */
  platform: string;
  version: string;
  /** As xcrun spells it. */
  sdk: string;
}

const SDKS: Record<string, string> = {
  macos: "macosx",
  "mac-catalyst": "macosx",
  ios: "iphoneos",
  "ios-simulator": "iphonesimulator",
  tvos: "appletvos",
  "tvos-simulator": "appletvsimulator",
  watchos: "watchos",
  "watchos-simulator": "watchsimulator",
  xros: "xros",
  "xros-simulator": "xrsimulator",
};

export function parseAppleTriple(triple: string): AppleTriple {
  const [, arch, os, version, variant = ""] = /^(\w+)-apple-([a-z]+?)x?([\d.]+)(-\w+)?$/.exec(triple) ?? [];
  const platform = variant === "-macabi" ? "mac-catalyst" : os + variant;
  if (!(platform in SDKS)) throw new Error(`"${triple}" is not an Apple triple with a version, like arm64-apple-ios15`);
  return { triple, arch, platform, version: version.includes(".") ? version : `${version}.0`, sdk: SDKS[platform] };
}
