import { compareContentsOf } from "../audit/diff/content-changes.js";
import { compareBundles, compareContainers } from "../audit/diff/file-changes.js";
import { initializersOf, startAlike } from "../audit/diff/initializers.js";
import { type MemberPairs, pairMembers } from "../audit/diff/member-pairs.js";
import { compareObjC } from "../audit/diff/objc-changes.js";
import { compareInitializers, compareMembers } from "../audit/diff/order-changes.js";
import { comparePlatforms } from "../audit/diff/platform-changes.js";
import { readRelease, type Release } from "../audit/diff/read-release.js";
import type { ReleaseSlice, SliceChange } from "../audit/diff/release.js";
import type { ByteDifference, Change, ComparedSlice } from "../audit/diff/report.js";
import { compareExports, compareImports } from "../audit/diff/symbol-changes.js";
import { ChangeTally } from "../audit/diff/tally.js";
import { isIgnored } from "../audit/ignoring.js";
import { describeTarget, fitTogether } from "../audit/targets.js";
import { combineDiagnostics } from "../messages/combine-diagnostics.js";
import type { Diagnostic } from "../messages/diagnostics.js";
import type { SliceIdentity } from "../model/slice-identity.js";
import { demangleNames } from "../model/symbol-name.js";
import { type DiffOptions, settleDiff } from "../options/audit-options.js";
import { warnOfEmptyPatterns } from "../options/empty-options.js";
import { settleInspect } from "../options/reading-options.js";
import { compileRustRegexes } from "../patterns/rust-regex.js";
import { describeSlices } from "./describe-releases.js";
import { type Job, withJob } from "./job.js";

export interface DiffReport {
  /** The changes that can break a customer. */
  readonly findings: readonly Change[];
  /** All the others. */
  readonly changes: readonly Change[];
  /** The slices that both releases have. */
  readonly slices: readonly ComparedSlice[];
  /** If nothing else differs, not even a section: where the files do. */
  readonly files: readonly ByteDifference[];
  readonly diagnostics: readonly Diagnostic[];
}

export function diff(options: DiffOptions): Promise<DiffReport> {
  const { ignore, ...settings } = settleDiff(options);
  return withJob(settleInspect(settings), async (job) => {
    const ignored = await compileRustRegexes(ignore);
    const old = await readRelease(settings.inputs[0], settings, job.pool);
    const next = await readRelease(settings.inputs[1], settings, job.pool);
    const tally = new ChangeTally();
    const slices = await compareSlices(old, next, tally, job);

    const [findings, changes] = [tally.list(true), tally.list(false)];
    const isAllAlike = findings.length + changes.length === 0 && slices.every(({ bytes }) => bytes.length === 0);
    // The files would differ in just what these options leave out.
    const isWhole = settings.exclude.length + settings.architectures.length === 0;
    if (settings.demangle) {
      const measured = slices.flatMap(({ symbols, bytes }) => [
        ...symbols,
        ...bytes.flatMap(({ within }) => within ?? []),
      ]);
      await demangleNames([...findings, ...changes, ...measured], settings.signal);
    }
    const matters = (change: Change): boolean => !isIgnored(ignored, change, change.slices[0]);
    return {
      findings: findings.filter(matters),
      changes: changes.filter(matters),
      slices,
      files: isAllAlike && isWhole ? compareContainers(old, next) : [],
      diagnostics: [
        ...warnOfEmptyPatterns("--ignore", ignore),
        ...combineDiagnostics([old.diagnostics, next.diagnostics]),
      ],
    };
  });
}

async function compareSlices(old: Release, next: Release, tally: ChangeTally, job: Job): Promise<ComparedSlice[]> {
  const whole = (action: "removed" | "added", identity: SliceIdentity): void =>
    tally.add(identity, [{ kind: "slice", action, symbol: describeTarget(identity), breaks: action === "removed" }]);
  const compared: ComparedSlice[] = [];
  const added = new Set(next.slices);
  for (const before of old.slices) {
    const after = next.slices.find(({ identity }) => fitTogether(before.identity, identity));
    if (after === undefined) {
      whole("removed", before.identity);
      continue;
    }
    added.delete(after);
    // A zippered dylib is one slice for two platforms, and may lose either.
    for (const platform of before.identity.platforms) {
      const part = { ...before.identity, platforms: [platform] };
      if (!next.slices.some(({ identity }) => fitTogether(part, identity))) whole("removed", part);
    }
    const pairs = pairMembers(before.archive?.members ?? [], after.archive?.members ?? []);
    const [from, to] = await describeSlices([before, after], pairs, job.pool);
    tally.add(after.identity, await changesIn(from, to, pairs, job));
    compared.push(await compareContentsOf(from, to, pairs.differing, job.pool));
  }
  for (const { identity } of added) whole("added", identity);
  return compared;
}

async function changesIn(old: ReleaseSlice, next: ReleaseSlice, pairs: MemberPairs, job: Job): Promise<SliceChange[]> {
  const initializers = startAlike(old, next, pairs)
    ? [[], []]
    : await Promise.all([old, next].map((release) => initializersOf(release, job.hiding, job.pool)));
  const isCertain = ({ action }: SliceChange): boolean =>
    action === "moved" || !(action === "added" ? old : next).hasUnnamedInitializers;
  return [
    comparePlatforms(old, next),
    compareExports(old, next),
    compareObjC(old, next),
    compareBundles(old, next),
    compareImports(old, next),
    compareInitializers(initializers[0], initializers[1]).filter(isCertain),
    compareMembers(old, next),
  ].flat();
}
