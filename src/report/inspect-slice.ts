// What `inspect` reports of one slice: its sizes, its members, the symbols that it defines and needs, and what else
// its members bring to an app.
import { sortedBy } from "../collections/sorted-by.js";
import type { NamedCategory, NamedClass } from "../formats/macho/image-objc.js";
import { platformName } from "../formats/macho/platform.js";
import type { InitializerReport } from "../initializers/report.js";
import { Binding, REFERENCE_FLAGS, SymbolFlag } from "../model/global-symbols.js";
import type { ImageIdentity } from "../model/linked-image.js";
import type { LoadedMember, Slice } from "../model/member.js";
import { describeKind, isLinkable } from "../model/member-kind.js";
import { minimumOsOf } from "../model/minimum-os.js";
import { NO_DEFINER } from "../model/resolution.js";
import { identifySlice, type SliceIdentity } from "../model/slice-identity.js";
import type { SymbolName } from "../model/symbol-name.js";
import { buildCatalog, type Catalog } from "../resolve/catalog.js";
import { batchesOf } from "../workers/batches.js";
import type { WorkerPool } from "../workers/pool.js";
import type { FoundPath, PathHome } from "./build-paths.js";
import { emptySizes, type LibraryRequest, MEASURE_OBJECTS, type Measurement, type Sizes } from "./inspect-object.js";

export interface InspectedMember {
  /** `LIB@OBJ` */
  readonly member: string;
  /** What it is, if it is no Mach-O or ELF object: "LLVM bitcode", "dylib". */
  readonly kind?: string;
  readonly sizes: Sizes;
}

export interface ExportedSymbol extends SymbolName {
  /** The first that defines it strongly, or else the first that defines it. */
  readonly member: string;
  readonly binding: "strong" | "weak" | "common";
  /** It has hidden visibility: a shared library would not export it, but a static link sees it. */
  readonly hidden: boolean;
  /** In a `.so`: its version, and whether that is an old one, which no new link finds. */
  readonly version?: string;
  readonly superseded?: true;
}

export interface UndefinedSymbol extends SymbolName {
  /** The first that refers to it. */
  readonly member: string;
  /** Every reference is weak, so a program links without it. */
  readonly weak: boolean;
  /** In a linked image: the library that it is sought in, and in a `.so` its version, if the image says. */
  readonly library?: string;
  readonly version?: string;
}

export interface InspectedClass extends Omit<NamedClass, "methods"> {
  readonly member: string;
}

export interface InspectedCategory extends NamedCategory {
  readonly member: string;
}

export interface RequestedLibrary extends LibraryRequest {
  /** The first that asks for it. */
  readonly member: string;
}

export interface BuildPath {
  readonly path: string;
  /** The first that holds it. */
  readonly member: string;
  readonly foundIn: readonly PathHome[];
}

export interface InspectedSlice extends SliceIdentity {
  /** Only for a dylib, a `.so` or a program, which is then the one member. */
  readonly image?: ImageIdentity;
  /** By Apple platform: the highest minimum OS version among the members. The NDK's `.so` files have "Android". */
  readonly minimumOs: Readonly<Record<string, string>>;
  readonly sizes: Sizes;
  /** In command-line order. */
  readonly members: readonly InspectedMember[];
  /** Sorted bytewise by symbol. The undefined ones are those that no member defines. */
  readonly exports: readonly ExportedSymbol[];
  readonly undefinedSymbols: readonly UndefinedSymbol[];
  /** Objective-C's. The classes are sorted by name, and the categories are in the members' order. */
  readonly classes: readonly InspectedClass[];
  readonly categories: readonly InspectedCategory[];
  /** What the objects ask an app's linker to add, sorted by name. */
  readonly requestedLibraries: readonly RequestedLibrary[];
  /** The absolute paths of the machine that built it, sorted. */
  readonly buildPaths: readonly BuildPath[];
  /** If they were asked for: in the order in which they run after a merge. */
  readonly initializers?: readonly InitializerReport[];
}

export async function inspectSlice(
  { target, members }: Slice<LoadedMember>,
  pool: WorkerPool,
): Promise<InspectedSlice> {
  const objects = members.map(({ bytes, place }) => ({ bytes, place }));
  const measurements = (
    await pool.map(
      MEASURE_OBJECTS,
      batchesOf(objects, ({ bytes }) => bytes.length),
    )
  ).flat();
  const sizes = emptySizes(0);
  for (const key of Object.keys(sizes) as (keyof Sizes)[]) {
    for (const measurement of measurements) sizes[key] += measurement.sizes[key];
  }
  const gather = <T>(list: (measurement: Measurement) => readonly T[]): (T & { member: string })[] =>
    measurements.flatMap((measurement, i) => list(measurement).map((item) => ({ ...item, member: members[i].place })));
  const versions = measurements.flatMap(({ platforms }) => platforms);
  // Reversed, so that the first to ask is the one that stays.
  const requests = new Map(
    gather((each) => each.requests)
      .reverse()
      .map((each) => [`${each.kind} ${each.name}`, each]),
  );
  return {
    ...identifySlice(target),
    minimumOs: minimumOsOf(versions.filter(({ platform }) => target.platforms.includes(platformName(platform)))),
    sizes,
    members: members.map(({ place, summary }, i) => ({
      member: place,
      kind: isLinkable(summary) ? undefined : describeKind(summary),
      sizes: measurements[i].sizes,
    })),
    ...listSymbols(buildCatalog(members)),
    classes: sortedBy(
      gather((each) => each.classes),
      "name",
    ),
    categories: gather((each) => each.categories),
    requestedLibraries: sortedBy([...requests.values()], "name"),
    buildPaths: listBuildPaths(gather((each) => each.paths)),
  };
}

export function listBuildPaths(found: readonly (FoundPath & { readonly member: string })[]): BuildPath[] {
  const byPath = new Map<string, BuildPath & { foundIn: PathHome[] }>();
  for (const { path, member, home } of found) {
    const known = byPath.get(path) ?? { path, member, foundIn: [] };
    if (!known.foundIn.includes(home)) known.foundIn.push(home);
    byPath.set(path, known);
  }
  return sortedBy([...byPath.values()], "path");
}

function listSymbols(catalog: Catalog): Pick<InspectedSlice, "exports" | "undefinedSymbols"> {
  const { candidates, names, firstDefiner, firstStrongDefiner } = catalog;
  const exports = new Map<number, ExportedSymbol>();
  const missing = new Map<number, UndefinedSymbol>();
  const named = (id: number, member: string): SymbolName & { member: string } => {
    const symbol = names.text(id);
    return { symbol, name: symbol, member };
  };
  candidates.forEach(({ member: { globals, place }, nameIds }, rank) => {
    nameIds.forEach((id, i) => {
      const [binding, flags] = [globals.binding(i), globals.flags(i)];
      const definer = firstStrongDefiner[id] === NO_DEFINER ? firstDefiner[id] : firstStrongDefiner[id];
      if (definer === NO_DEFINER && flags & REFERENCE_FLAGS) {
        const earlier = missing.get(id) ?? { ...named(id, place), weak: true };
        missing.set(id, { ...earlier, weak: earlier.weak && !(flags & SymbolFlag.StrongReference) });
      } else if (definer === rank && binding !== Binding.Undefined && !(flags & SymbolFlag.VersionAlias)) {
        const strength = binding === Binding.Strong ? "strong" : binding === Binding.Weak ? "weak" : "common";
        exports.set(id, {
          ...named(id, place),
          binding: strength,
          hidden: (flags & SymbolFlag.HiddenVisibility) !== 0,
        });
      }
    });
  });
  const sorted = <T>(symbols: ReadonlyMap<number, T>): T[] =>
    [...symbols].sort((a, b) => names.compare(a[0], b[0])).map(([, symbol]) => symbol);
  return { exports: sorted(exports), undefinedSymbols: sorted(missing) };
}
