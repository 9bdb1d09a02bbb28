import { type InitializerDependency, isUnmet } from "../initializers/report.js";
import type { Diagnostic } from "../messages/diagnostics.js";
import type { SliceIdentity } from "../model/slice-identity.js";
import type { OrderOptions } from "../options/reading-options.js";
import { analyze } from "./analyze.js";

export interface CheckedSlice extends SliceIdentity {
  readonly initializerCount: number;
  /** False for a processor whose instructions arweld does not decode. Its findings rest on relocations alone. */
  readonly decoded: boolean;
  /** The dependencies whose user runs before its provider, the surest first. */
  readonly findings: readonly InitializerDependency[];
}

export interface CheckReport {
  readonly slices: readonly CheckedSlice[];
  readonly diagnostics: readonly Diagnostic[];
}

export async function checkOrder(options: OrderOptions): Promise<CheckReport> {
  const { result, diagnostics } = await analyze(options);
  const slices = result.map(({ identity, initializerCount, decoded, dependencies }) => ({
    ...identity,
    initializerCount,
    decoded,
    findings: dependencies.map(({ report }) => report).filter(isUnmet),
  }));
  return { slices, diagnostics };
}
