import { describeUnjudged, findConflicts } from "../audit/clashes/find-conflicts.js";
import { describeFindings } from "../audit/clashes/findings.js";
import { lineUp, type Vendor } from "../audit/clashes/lineup.js";
import { readVendor } from "../audit/clashes/read-vendor.js";
import type { Clash } from "../audit/clashes/report.js";
import type { WeakCopies } from "../audit/clashes/weak-copies.js";
import { isIgnored } from "../audit/ignoring.js";
import { combineDiagnostics } from "../messages/combine-diagnostics.js";
import type { Diagnostic } from "../messages/diagnostics.js";
import { ProgressMeter } from "../messages/progress.js";
import type { SliceIdentity } from "../model/slice-identity.js";
import { type ClashOptions, settleClashes } from "../options/audit-options.js";
import { warnOfEmptyPatterns } from "../options/empty-options.js";
import { demangleAll } from "../patterns/demangle.js";
import { compileRustRegexes } from "../patterns/rust-regex.js";
import { withPool } from "./with-pool.js";

export interface ClashReport {
  /** The slices that were compared: those that two or more of the libraries have. */
  readonly slices: readonly SliceIdentity[];
  /** The surest first. */
  readonly findings: readonly Clash[];
  readonly diagnostics: readonly Diagnostic[];
}

export function clashes(options: ClashOptions): Promise<ClashReport> {
  const settings = settleClashes(options);
  const progress = new ProgressMeter(settings.onProgress);
  return withPool(settings, progress, async (pool) => {
    const ignored = await compileRustRegexes(settings.ignore);
    progress.enter("extract");
    const vendors: Vendor[] = [];
    for (const path of settings.inputs) vendors.push(await readVendor(path, settings, pool));

    progress.enter("resolve");
    const lineups = lineUp(vendors);
    const found: WeakCopies[] = [];
    for (const lineup of lineups) found.push(await findConflicts(lineup, vendors, pool));

    const symbols = found.flatMap(({ conflicts, inconclusive, unread }) =>
      [conflicts.map(({ symbol }) => symbol), inconclusive, unread].flat(),
    );
    const demangled = settings.demangle ? await demangleAll(symbols, settings.signal) : symbols;
    const names = new Map(symbols.map((symbol, i) => [symbol, demangled[i]]));
    const readable = (symbol: string): string => names.get(symbol) ?? symbol;
    const matters = (symbol: string): boolean =>
      !isIgnored(ignored, { symbol, name: readable(symbol) }, lineups[0].identity);
    const conflicts = found.flatMap((each) => each.conflicts).filter(({ symbol }) => matters(symbol));
    const [inconclusive, unread] = (["inconclusive", "unread"] as const).map((list) =>
      [...new Set(found.flatMap((each) => each[list]))].filter(matters).map(readable),
    );
    return {
      slices: lineups.map(({ identity }) => identity),
      findings: describeFindings(conflicts, vendors, lineups, readable),
      diagnostics: [
        ...warnOfEmptyPatterns("--ignore", settings.ignore),
        ...combineDiagnostics(vendors.map(({ diagnostics }) => diagnostics)),
        ...describeUnjudged(inconclusive, unread),
      ],
    };
  });
}
