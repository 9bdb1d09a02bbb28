// Compares the contents of a slice in two releases: the sizes that moved, and the places where bytes differ. Only the
// members that differ are looked into.
import type { LinkedImage } from "../../model/linked-image.js";
import type { LoadedMember } from "../../model/member.js";
import { batchesOf } from "../../workers/batches.js";
import type { WorkerPool } from "../../workers/pool.js";
import { hasContents } from "../contents/open-contents.js";
import { firstDifference } from "./first-difference.js";
import { readImageSymbols } from "./image-symbols.js";
import type { MemberPair } from "./member-pairs.js";
import type { ReleaseSlice } from "./release.js";
import type { ByteDifference, ComparedSlice, SizeChange } from "./report.js";
import { type MemberBytes, STUDY_MEMBERS, SYMBOL_NAMES } from "./study-members.js";

/** A new compiler changes every function of a library, and nobody reads that list to its end. */
const MOST_SYMBOLS = 100;

export async function compareContentsOf(
  old: ReleaseSlice,
  next: ReleaseSlice,
  differing: readonly MemberPair[],
  pool: WorkerPool,
): Promise<ComparedSlice> {
  const names = new Set([...old.partSizes.keys(), ...next.partSizes.keys()]);
  const parts = [...names].map((name) => sizeChange(name, old.partSizes.get(name) ?? 0, next.partSizes.get(name) ?? 0));
  const common = { ...next.identity, sizes: { old: old.sizes, new: next.sizes }, parts: largestFirst(parts) };
  if (old.image !== undefined && next.image !== undefined)
    return { ...common, ...compareImages(old.image, next.image) };
  if (old.archive === undefined || next.archive === undefined) return { ...common, parts: [], symbols: [], bytes: [] };

  const pairs = differing.map((pair) => ({ old: bytesOf(pair.old), next: bytesOf(pair.next) }));
  const batches = batchesOf(pairs, (pair) => (pair.old?.bytes.length ?? 0) + (pair.next?.bytes.length ?? 0));
  const studied = (await pool.map(STUDY_MEMBERS, batches)).flat();
  const totals = new Map<string, [old: number, next: number]>();
  for (const { symbols, sizes } of studied) {
    symbols.forEach((symbol, i) => {
      const [from, to] = totals.get(symbol) ?? [0, 0];
      // A link keeps one copy of a global, and each static function of a name.
      const isGlobal = old.exports.has(symbol) || next.exports.has(symbol);
      const join = isGlobal ? Math.max : (a: number, b: number): number => a + b;
      totals.set(symbol, [join(from, sizes[2 * i]), join(to, sizes[2 * i + 1])]);
    });
  }
  // One member's copy of an inline function may come or go while another's stays.
  const staysElsewhere = ({ symbol, old: from, new: to }: SizeChange): boolean =>
    (from === 0 && old.exports.has(symbol)) || (to === 0 && next.exports.has(symbol));
  const symbols = Array.from(totals, ([symbol, sizes]) => sizeChange(symbol, ...sizes)).filter(
    (each) => !staysElsewhere(each),
  );
  return {
    ...common,
    symbols: largestFirst(symbols).slice(0, MOST_SYMBOLS),
    bytes: studied.flatMap(({ bytes }) => bytes),
  };
}

function bytesOf(member: LoadedMember | undefined): MemberBytes | undefined {
  return member && { bytes: member.bytes, place: member.place, isObject: hasContents(member.summary) };
}

function compareImages(old: LinkedImage, next: LinkedImage): Pick<ComparedSlice, "symbols" | "bytes"> {
  const { place } = next;
  const counterparts = new Map(old.sections.map((section) => [section.name, section]));
  const differences = next.sections.flatMap((section, index) => {
    const counterpart = counterparts.get(section.name);
    const difference = counterpart ? firstDifference(counterpart.contents(), section.contents()) : { offset: 0 };
    return difference === undefined ? [] : { index, difference };
  });
  if (differences.length === 0 && old.sections.every(({ size }, i) => size === next.sections.at(i)?.size)) {
    const names = firstDifference(old.symbolStrings(), next.symbolStrings());
    return { symbols: [], bytes: names === undefined ? [] : [{ place, section: SYMBOL_NAMES, ...names }] };
  }

  const sides = [old, next].map(readImageSymbols);
  const [before, after] = sides.map((symbols) => {
    const sizes = new Map<string, number>();
    for (const { name, size } of symbols) sizes.set(name, (sizes.get(name) ?? 0) + size);
    return sizes;
  });
  const names = [...new Set([...before.keys(), ...after.keys()])];
  const symbols = largestFirst(names.map((name) => sizeChange(name, before.get(name) ?? 0, after.get(name) ?? 0)));
  const bytes = differences.map(({ index, difference }): ByteDifference => {
    const at = difference.offset;
    const symbol = sides[1].find(
      ({ section, offset, size }) => section === index && offset <= at && at < offset + size,
    )?.name;
    return {
      place,
      section: next.sections[index].name,
      ...difference,
      ...(symbol !== undefined && { within: { symbol, name: symbol } }),
    };
  });
  return { symbols: symbols.slice(0, MOST_SYMBOLS), bytes };
}

function sizeChange(symbol: string, old: number, next: number): SizeChange {
  return { symbol, name: symbol, old, new: next };
}

function largestFirst(changes: readonly SizeChange[]): SizeChange[] {
  const distance = (change: SizeChange): number => Math.abs(change.new - change.old);
  return changes.filter((change) => distance(change) > 0).sort((a, b) => distance(b) - distance(a));
}
