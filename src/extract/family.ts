import { basename, dirname } from "node:path";
import type { LibrarySource } from "../model/member.js";

const ARCHITECTURE = /arm64e\.x1|arm64_32|arm64e?|armv7[sk]?|aarch64|arm|x86_64h?|x86|x64|i386|intel/;
const PLATFORM = /(?:i|mac|tv|watch|xr|vision)os|macosx|osx|mac|(?:mac)?catalyst|device|sim|simulator/;
const SDK = /(?:iphone|appletv)os|(?:iphone|appletv|watch|xr)simulator/;
const TARGET_WORD = new RegExp(
  `(?:^|[-_.])(?:${ARCHITECTURE.source}|${PLATFORM.source}|${SDK.source})(?=$|[-_.])`,
  "gi",
);

/**
 * Builds of one library for different targets share this: `arm64/libfoo.a`, `libfoo-x86_64.a` and `foo.xcframework`.
 * Together they must supply every slice.
 */
export function familyOf({ path, bundle, listing }: LibrarySource): string {
  return basename(listing === undefined ? (bundle?.path ?? path) : dirname(listing.manifest))
    .normalize("NFC")
    .replace(/^lib|\.(?:a|framework|xcframework)$/g, "")
    .replace(TARGET_WORD, "");
}
