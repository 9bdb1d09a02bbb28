import type { Diagnostic, DiagnosticCode } from "../messages/diagnostics.js";
import { ArweldError, formatMessage } from "../messages/errors.js";
import type { ObjectFormat } from "../model/member.js";
import type { SliceMap } from "./slice-map.js";

export interface SliceReport {
  /** Undefined if no member is an object, or bitcode that names its target. */
  readonly format?: ObjectFormat;
  readonly architecture?: string;
  /** Apple platforms, such as "iOS Simulator". */
  readonly platforms: readonly string[];
  /** The members that went in, as `LIB@OBJ`, in output order. */
  readonly members: readonly string[];
  /** The members that nothing needed, or that repeat another byte for byte. */
  readonly leftOut: readonly string[];
  /** How many names the archive's index lists. */
  readonly globalCount: number;
  /** With the option `explain` or `map`. */
  readonly map?: SliceMap;
}

export interface MergeReport {
  readonly output: string;
  readonly mode: "repack" | "prelink";
  readonly slices: readonly SliceReport[];
  readonly diagnostics: readonly Diagnostic[];
}

/** A member or symbol may exist for one architecture only, so these count only if no slice has a match. */
const ABOUT_EVERY_SLICE: readonly DiagnosticCode[] = ["unmatched-order-entry", "unmatched-pattern", "unmatched-glob"];

/** Each slice's diagnostics as one list, with nothing said twice. */
export function combineDiagnostics(bySlice: readonly (readonly Diagnostic[])[]): Diagnostic[] {
  const subjectOf = ({ code, place }: Diagnostic): string => `${code} ${place}`;
  const subjects = bySlice.map((list) => new Set(list.map(subjectOf)));
  const combined = new Map<string, Diagnostic>();
  for (const diagnostic of bySlice.flat()) {
    const general = ABOUT_EVERY_SLICE.includes(diagnostic.code);
    if (general && !subjects.every((set) => set.has(subjectOf(diagnostic)))) continue;
    const key = general ? subjectOf(diagnostic) : formatMessage(diagnostic);
    if (!combined.has(key)) combined.set(key, diagnostic);
  }
  return [...combined.values()];
}

export function requireNoWarnings(diagnostics: readonly Diagnostic[]): void {
  const [first, ...others] = diagnostics.filter(({ severity }) => severity === "warning");
  if (first === undefined) return;
  throw new ArweldError("fatal-warnings", {
    place: first.place,
    reason: first.reason,
    remedy: `${first.remedy} This warning${others.length > 0 ? ` and ${others.length} more` : ""} failed the job because of --fatal-warnings.`,
  });
}
