import { ArweldError } from "./errors.js";

/** Limits of our own, as against those of the file formats. docs/limits.md lists both kinds. */
export const LIMITS = {
  /** Of archives in archives, and of response files. */
  nesting: 16,
  responseFiles: 4096,
  arguments: 2 ** 20,
  textFileBytes: 2 ** 26,
  textFileLines: 2 ** 21,
} as const;

export function overLimit(place: string | undefined, reason: string, remedy: string): ArweldError {
  return new ArweldError("limit-exceeded", { place, reason, remedy });
}
