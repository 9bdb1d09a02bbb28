// What becomes of the diagnostics that a job's stages and slices return.
import type { Diagnostic, DiagnosticCode } from "./diagnostics.js";
import { ArweldError, formatMessage } from "./errors.js";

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
