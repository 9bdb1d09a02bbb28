import type { InitializerDependency } from "../initializers/report.js";
import { suggest, type Suggestion } from "../initializers/suggestion.js";
import { describeObstacles, dotText, orderFileText } from "../initializers/suggestion-text.js";
import type { Diagnostic } from "../messages/diagnostics.js";
import type { Message } from "../messages/errors.js";
import type { SliceIdentity } from "../model/slice-identity.js";
import type { OrderOptions } from "../options/reading-options.js";
import { analyze } from "./analyze.js";

export interface AnalyzedSlice extends SliceIdentity {
  readonly initializerCount: number;
  /** Met by the present order or not, the surest first. */
  readonly dependencies: readonly InitializerDependency[];
}

export interface SuggestReport extends Suggestion {
  /** The text of an order file that serves every slice. */
  readonly orderFile: string;
  /** The constraints as a Graphviz graph. */
  readonly dot: string;
  /** The cycles and the incurable findings, in words. */
  readonly obstacles: readonly Message[];
  readonly slices: readonly AnalyzedSlice[];
  readonly diagnostics: readonly Diagnostic[];
}

export async function suggestOrder(options: OrderOptions): Promise<SuggestReport> {
  const { result, diagnostics } = await analyze(options);
  const slices = result.map(({ identity, initializerCount, dependencies }) => ({
    ...identity,
    initializerCount,
    dependencies: dependencies.map(({ report }) => report),
  }));
  const suggestion = suggest(result);
  return {
    orderFile: orderFileText(suggestion),
    dot: dotText(suggestion),
    obstacles: describeObstacles(suggestion),
    ...suggestion,
    slices,
    diagnostics,
  };
}
