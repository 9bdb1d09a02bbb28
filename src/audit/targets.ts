// Matches the slices of one input with those of another.
import { formatName } from "../model/object-formats.js";
import type { SliceIdentity } from "../model/slice-identity.js";

/** Whether one program could link both. A slice that names no platform or architecture fits any. */
export function fitTogether(a: SliceIdentity, b: SliceIdentity): boolean {
  const agree = (one: string | undefined, other: string | undefined): boolean => (one ?? other) === (other ?? one);
  const platformsAgree =
    a.platforms.length === 0 || b.platforms.length === 0 || a.platforms.some((name) => b.platforms.includes(name));
  return agree(a.format, b.format) && agree(a.architecture, b.architecture) && platformsAgree;
}

/** For messages: "Mach-O arm64 iOS". */
export function describeTarget({ format, architecture, platforms }: SliceIdentity): string {
  const words = [format && formatName(format).replace(/^an? /, ""), architecture, ...platforms];
  return words.filter((word) => word !== undefined).join(" ") || "no known target";
}
