// Compares what two releases hold beside their code: headers, modules and resources, and the containers themselves.
import { basename } from "node:path";
import { type FileRange, readRange } from "../../io/file-range.js";
import { listTree, type TreeFile } from "../../io/file-tree.js";
import type { Bundle } from "../../model/member.js";
import { firstDifference } from "./first-difference.js";
import type { Release } from "./read-release.js";
import { onlyIn, type ReleaseSlice, type SliceChange } from "./release.js";
import type { ByteDifference } from "./report.js";

const CHUNK_SIZE = 2 ** 22;
/** Customers include headers and import modules. A module's documentation and source index are optional. */
const INCLUDED = /^(?!PrivateHeaders\/).*(?<!\.(?:swiftdoc|swiftsourceinfo|abi\.json))$/;

export function compareBundles(old: ReleaseSlice, next: ReleaseSlice): SliceChange[] {
  // A bare library's headers ship some other way.
  if (old.bundle === undefined || next.bundle === undefined) return [];
  const [before, after] = [old.bundle, next.bundle].map(filesOf);
  return (["header", "resource"] as const).flatMap((kind) => {
    const change = (action: SliceChange["action"], symbol: string): SliceChange => {
      return { kind, action, symbol, breaks: kind === "header" && action === "removed" && INCLUDED.test(symbol) };
    };
    const changed = [...after[kind]].filter(([path, range]) => {
      const counterpart = before[kind].get(path);
      return counterpart !== undefined && compareFiles(counterpart, range) !== undefined;
    });
    return [
      ...onlyIn(before[kind], after[kind]).map((path) => change("removed", path)),
      ...changed.map(([path]) => change("changed", path)),
      ...onlyIn(after[kind], before[kind]).map((path) => change("added", path)),
    ];
  });
}

function filesOf(bundle: Bundle): Record<"header" | "resource", Map<string, FileRange>> {
  const { headers, resources } = bundle.contents(true);
  return {
    header: byPath([...headers, ...bundle.swiftModules()]),
    resource: byPath(resources.flatMap((path) => listTree(path, [basename(path)], bundle.folder))),
  };
}

/** For releases whose members and sections all agree: the files that differ nevertheless. */
export function compareContainers(old: Release, next: Release): ByteDifference[] {
  const [before, after] = [old, next].map(({ path, slices }) =>
    byPath(listTree(path, [], slices.at(0)?.bundle?.folder)),
  );
  const members = next.slices.flatMap(({ archive }) => archive?.members ?? []);
  const lacking = (range: FileRange): ByteDifference => ({
    place: range.file.path,
    section: "a file that only one release has",
    offset: 0,
  });
  return [
    ...[...before].flatMap(([path, range]) => (after.has(path) ? [] : lacking(range))),
    ...[...after].flatMap(([path, range]): ByteDifference | [] => {
      const counterpart = before.get(path);
      if (counterpart === undefined) return lacking(range);
      const difference = compareFiles(counterpart, range);
      if (difference === undefined) return [];
      const own = members.filter((member) => member.range.file.path === range.file.path);
      const following = own.find((member) => member.range.offset > difference.offset);
      const section = following === undefined ? "the file" : `the archive's index or headers, before ${following.name}`;
      return { place: range.file.path, section, ...difference };
    }),
  ];
}

function byPath(files: readonly TreeFile[]): Map<string, FileRange> {
  return new Map(files.map(({ destination, range }) => [destination.join("/"), range]));
}

function compareFiles(old: FileRange, next: FileRange): ReturnType<typeof firstDifference> {
  for (let offset = 0; offset < Math.max(old.size, next.size); offset += CHUNK_SIZE) {
    const [a, b] = [old, next].map(({ file, size }) =>
      readRange({ file, offset, size: Math.max(0, Math.min(CHUNK_SIZE, size - offset)) }),
    );
    const difference = firstDifference(a, b);
    if (difference !== undefined) return { ...difference, offset: offset + difference.offset };
  }
  return undefined;
}
