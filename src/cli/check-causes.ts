// Many findings have one cause: a variable that everything uses, or an initializer that uses everything.
import { append } from "../collections/lists-by-key.js";
import type { CheckedSlice, InitializerDependency } from "../index.js";
import { sliceName } from "./report-wording.js";

export interface Finding extends InitializerDependency {
  /** The slices that have it. */
  readonly slices: readonly string[];
}

export interface Cause {
  readonly shares: "variable" | "user";
  /** The surest first. */
  readonly findings: readonly Finding[];
}

const DOUBT = { high: 0, medium: 1, low: 2 } as const;

/** Each finding once, however many slices have it, the surest first. */
export function distinctFindings(slices: readonly CheckedSlice[]): Finding[] {
  const findings = new Map<string, Finding>();
  for (const slice of slices) {
    for (const finding of slice.findings) {
      const key = userKey(finding) + variableKey(finding);
      const known = findings.get(key) ?? { ...finding, slices: [] };
      findings.set(key, { ...known, slices: [...new Set([...known.slices, sliceName(slice)])] });
    }
  }
  return [...findings.values()].sort((a, b) => DOUBT[a.confidence] - DOUBT[b.confidence]);
}

/** A finding joins the larger of its two groups. A cause stands where its surest finding does. */
export function groupByCause(findings: readonly Finding[]): Cause[] {
  const [byUser, byVariable] = [new Map<string, Finding[]>(), new Map<string, Finding[]>()];
  for (const finding of findings) {
    append(byUser, userKey(finding), finding);
    append(byVariable, variableKey(finding), finding);
  }
  const causes = new Map<string, { shares: Cause["shares"]; findings: Finding[] }>();
  for (const finding of findings) {
    const [user, variable] = [userKey(finding), variableKey(finding)];
    const shares = (byUser.get(user)?.length ?? 0) > (byVariable.get(variable)?.length ?? 0) ? "user" : "variable";
    const key = shares + (shares === "user" ? user : variable);
    const cause = causes.get(key) ?? { shares, findings: [] };
    causes.set(key, cause);
    cause.findings.push(finding);
  }
  return [...causes.values()];
}

function userKey({ user }: InitializerDependency): string {
  return JSON.stringify([user.member, user.source, user.symbol]);
}

function variableKey({ variable, provider }: InitializerDependency): string {
  return JSON.stringify([variable.member, provider.source, variable.symbol]);
}
