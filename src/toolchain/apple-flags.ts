// The flags and files that Apple's ld and ld64.lld both take.
import { type PlatformVersion, versionText } from "../formats/macho/platform.js";
import type { Tool } from "./tools.js";

export function targetFlags({ kind }: Tool, architecture: string, platforms: readonly PlatformVersion[]): string[] {
  // ld64.lld writes no zippered image, which is for macOS and Mac Catalyst at once.
  const stated = kind === "ld64.lld" ? platforms.slice(0, 1) : platforms;
  const versions = stated.flatMap(({ platform, minimumOs, sdk }) => [
    "-platform_version",
    String(platform),
    versionText(minimumOs),
    versionText(Math.max(sdk, minimumOs)),
  ]);
  return ["-arch", architecture, ...versions];
}

/**
 * The text of an -exported_symbols_list. That format has no escapes, so the wildcard `?` stands in for any character
 * that has a meaning in it.
 */
export function symbolList(names: readonly string[]): string {
  return names.map((name) => `${name.replace(/[*[\]{}\\# \t\n\v\f\r]/g, "?")}\n`).join("");
}
