// Finds the module maps that Xcode would copy to one path. It puts the headers of all of an app's static xcframeworks
// in one folder, and fails the build if two commands make the same file there.
import { append } from "../../collections/lists-by-key.js";
import type { Conflict, Holder } from "./conflict.js";
import { type Lineup, onePerVendor, type Vendor } from "./lineup.js";

export function findModuleMaps({ identity, catalog }: Lineup, vendors: readonly Vendor[]): Conflict[] {
  const linked = new Set(catalog.candidates.map(({ member }) => member.libraryPath));
  const bundles = vendors.flatMap(({ libraries }, vendor) =>
    // A framework keeps its module map to itself.
    libraries.flatMap(({ path, bundle }) =>
      bundle?.isFramework === false && linked.has(path) ? { vendor, bundle } : [],
    ),
  );
  if (onePerVendor(bundles).length < 2) return [];

  const byPath = new Map<string, (Holder & { path: string })[]>();
  for (const { vendor, bundle } of bundles) {
    for (const { destination, range } of bundle.contents(true).headers) {
      const path = destination.join("/");
      // A Mac's disk does not tell upper case from lower.
      if (path.endsWith(".modulemap")) append(byPath, path.toLowerCase(), { vendor, place: range.file.path, path });
    }
  }
  return [...byPath.values()].flatMap((maps) => {
    const [holders, [{ path }]] = [onePerVendor(maps), maps];
    if (holders.length < 2) return [];
    return {
      kind: "module-map",
      confidence: "high",
      slice: identity,
      symbol: path,
      subject: path,
      holders,
      ties: [""],
    };
  });
}
