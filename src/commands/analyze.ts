import { namesIn, type PlacedName } from "../initializers/report.js";
import type { SliceAnalysis } from "../initializers/slice-analysis.js";
import { rulesFor } from "../model/object-formats.js";
import { demangleNames } from "../model/symbol-name.js";
import { warnOfEmptyPatterns } from "../options/empty-options.js";
import { type OrderOptions, settleOrder } from "../options/reading-options.js";
import { formsOfSymbol } from "../patterns/c-prefix.js";
import { compileRustRegexes } from "../patterns/rust-regex.js";
import { analyzeSlice } from "./analyze-slice.js";
import { throwHostFailure } from "./host-failures.js";
import { type Studied, studySlices } from "./study-slices.js";

/** The dependencies among the initializers of each slice, with readable names. */
export async function analyze(options: OrderOptions): Promise<Studied<SliceAnalysis[]>> {
  const settings = settleOrder(options);
  const patterns = await compileRustRegexes(settings.ignore).catch(throwHostFailure);
  const { result: slices, diagnostics } = await studySlices(settings, analyzeSlice);
  const names = slices.flatMap(({ dependencies }) => dependencies.flatMap(({ report }) => namesIn(report)));
  if (settings.demangle) await demangleNames(names, settings.signal).catch(throwHostFailure);

  const result = slices.map((slice) => {
    const { namePrefix } = rulesFor(slice.identity);
    const spellings = ({ symbol, name }: PlacedName): string[] => [name, ...formsOfSymbol(symbol, namePrefix)];
    const matters = (variable: PlacedName): boolean =>
      !patterns.some((pattern) => spellings(variable).some((spelling) => pattern.test(spelling)));
    return { ...slice, dependencies: slice.dependencies.filter(({ report }) => matters(report.variable)) };
  });
  return { result, diagnostics: [...warnOfEmptyPatterns("--ignore", settings.ignore), ...diagnostics] };
}
