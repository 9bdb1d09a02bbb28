import { namesIn, type PlacedName } from "../initializers/report.js";
import { ORDER_OPTION_TYPES, type OrderOptions, settleReading } from "../options/reading-options.js";
import { demangleNames } from "../patterns/demangle.js";
import { compileRustRegex } from "../patterns/rust-regex.js";
import { analyzeSlice, type SliceAnalysis } from "./analyze-slice.js";
import { type Studied, studySlices } from "./study-slices.js";

/** The dependencies among the initializers of each slice, with readable names. */
export async function analyze(options: OrderOptions): Promise<Studied<SliceAnalysis[]>> {
  const settings = settleReading(options, ORDER_OPTION_TYPES);
  const patterns = (options.ignore ?? []).map(compileRustRegex);
  const { result: slices, diagnostics } = await studySlices(settings, analyzeSlice);
  const names = slices.flatMap(({ dependencies }) => dependencies.flatMap(({ report }) => namesIn(report)));
  if (options.demangle !== false) await demangleNames(names, settings.signal);

  const result = slices.map((slice) => {
    // As with -k, a pattern need not spell Mach-O's underscore.
    const spellings = ({ symbol, name }: PlacedName): string[] =>
      slice.identity.format === "macho" ? [symbol, name, symbol.replace(/^_/, "")] : [symbol, name];
    const matters = (variable: PlacedName): boolean =>
      !patterns.some((pattern) => spellings(variable).some((spelling) => pattern.test(spelling)));
    return { ...slice, dependencies: slice.dependencies.filter(({ report }) => matters(report.variable)) };
  });
  return { result, diagnostics };
}
