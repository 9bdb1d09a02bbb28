import type { Message } from "./errors.js";

/** What a job that succeeded has to say. A code keeps its meaning in every release. */
export type DiagnosticCode =
  | "unmatched-order-entry"
  | "unmatched-pattern"
  | "unmatched-glob"
  | "unmatched-layout-entry"
  | "not-moved"
  | "orders-disagree"
  | "initializers-left-out"
  | "members-not-linkable"
  | "member-not-indexed"
  | "common-larger-than-definition"
  | "debug-info-dropped"
  | "dead-stripping-lost"
  | "unwind-behind-alt-entry"
  | "legacy-initializers"
  | "protection-lost"
  | "hidden-ifunc"
  | "linker-fallback"
  | "linker-message"
  | "imports-unbound"
  | "may-not-load"
  | "dsym-incomplete"
  | "dsym-not-written"
  | "bundle-contents"
  | "framework-module"
  | "empty-option"
  | "output-name"
  | "left-to-the-app"
  | "runtime-shared"
  | "private-type-info"
  | "lookup-targets-left-out"
  | "objc-names-visible"
  | "objc-old-name-in-use"
  | "linker-set-shared"
  | "export-dropped"
  | "prefix-header-incomplete"
  | "weak-import-made-strong"
  | "identical-members"
  | "order-not-binding"
  | "not-compared"
  | "app-has-own-copy";

export interface Diagnostic extends Message {
  /**
   * A warning points at a likely mistake and fails the job under `fatalWarnings`; a note never does.
   * A detail is printed only under `-v`.
   */
  readonly severity: "warning" | "note" | "detail";
  readonly code: DiagnosticCode;
  /** Where `reason` ends in a list that would bury a build's log: the same with the list cut short. */
  readonly briefReason?: string;
}

type Wording = Omit<Diagnostic, "severity" | "code">;

export function warning(code: DiagnosticCode, message: Wording): Diagnostic {
  return { severity: "warning", code, ...message };
}

export function note(code: DiagnosticCode, message: Wording): Diagnostic {
  return { severity: "note", code, ...message };
}

export function detail(code: DiagnosticCode, message: Wording): Diagnostic {
  return { severity: "detail", code, ...message };
}

const LISTED_NAMES = 20;

/** Names for a message, cut where the list would bury it. */
export function listNames(names: readonly string[]): string {
  const shown = names.slice(0, LISTED_NAMES).join(", ");
  return names.length > LISTED_NAMES ? `${shown} and ${names.length - LISTED_NAMES} more` : shown;
}

/** A reason that ends in a list of members. */
export function listing(opening: string, names: readonly string[]): Pick<Diagnostic, "reason" | "briefReason"> {
  const reason = `${opening}: ${names.join(", ")}`;
  return names.length > LISTED_NAMES
    ? { reason, briefReason: `${opening}: ${listNames(names)} (-v lists all)` }
    : { reason };
}
