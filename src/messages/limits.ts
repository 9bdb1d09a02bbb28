import { ArweldError } from "./errors.js";

/** Limits of our own, as against those of the file formats. docs/limits.md lists both kinds. */
export const LIMITS = {
  /** Of archives in archives, and of response files. */
  nesting: 16,
  responseFiles: 4096,
  arguments: 2 ** 20,
  textFileBytes: 2 ** 26,
  textFileLines: 2 ** 21,
  /** In characters. A regex that reads a much longer word overflows its stack. */
  lineLength: 2 ** 21,
  propertyListBytes: 2 ** 20,
  /** Links to folders can multiply a small tree without end. */
  headerTreeEntries: 100_000,
  /** A zip is made in memory. This is the size of its files before they are compressed. */
  zipBytes: 2 ** 31,
  /** Each multiplies the time that picomatch can spend backtracking. */
  globStars: 6,
  /** In characters. The regex crate can take 10 KB for each before it finds a pattern too large. */
  regexLength: 2 ** 17,
} as const;

export function overLimit(place: string | undefined, reason: string, remedy: string): ArweldError {
  return new ArweldError("limit-exceeded", { place, reason, remedy });
}
