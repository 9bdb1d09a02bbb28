import type { Message } from "./errors.js";

/** What a job that succeeded has to say. A code keeps its meaning in every release. */
export type DiagnosticCode =
  | "unmatched-order-entry"
  | "unmatched-pattern"
  | "unmatched-glob"
  | "initializers-left-out"
  | "members-not-linkable"
  | "member-not-indexed"
  | "common-larger-than-definition"
  | "debug-info-dropped"
  | "dead-stripping-lost"
  | "unwind-behind-alt-entry";

export interface Diagnostic extends Message {
  /** A warning points at a likely mistake and fails the job under `fatalWarnings`; a note never does. */
  readonly severity: "warning" | "note";
  readonly code: DiagnosticCode;
}

export function warning(code: DiagnosticCode, message: Message): Diagnostic {
  return { severity: "warning", code, ...message };
}

export function note(code: DiagnosticCode, message: Message): Diagnostic {
  return { severity: "note", code, ...message };
}

const LISTED_NAMES = 20;

/** Names for a message, cut where the list would bury it. */
export function listNames(names: readonly string[]): string {
  const shown = names.slice(0, LISTED_NAMES).join(", ");
  return names.length > LISTED_NAMES ? `${shown} and ${names.length - LISTED_NAMES} more` : shown;
}
