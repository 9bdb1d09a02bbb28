// What `inspect` reports of one slice: its sizes, its members, and the symbols that it defines and needs.
import { highestVersions, platformName, versionText } from "../formats/macho/platform.js";
import type { InitializerReport } from "../initializers/report.js";
import { Binding, REFERENCE_FLAGS, SymbolFlag } from "../model/global-symbols.js";
import type { LoadedMember, Slice } from "../model/member.js";
import { describeKind, isLinkable } from "../model/member-kind.js";
import { NO_DEFINER } from "../model/resolution.js";
import { identifySlice, type SliceIdentity } from "../model/slice-identity.js";
import type { SymbolName } from "../model/symbol-name.js";
import { buildCatalog, type Catalog } from "../resolve/catalog.js";
import { batchesOf } from "../workers/batches.js";
import type { WorkerPool } from "../workers/pool.js";
import { emptySizes, MEASURE_OBJECTS, type Measurement, type Sizes } from "./inspect-object.js";

export interface InspectedMember {
  /** `LIB@OBJ` */
  readonly member: string;
  /** What it is, if it is no Mach-O or ELF object: "LLVM bitcode". */
  readonly kind?: string;
  readonly sizes: Sizes;
}

export interface ExportedSymbol extends SymbolName {
  /** The first that defines it strongly, or else the first that defines it. */
  readonly member: string;
  readonly binding: "strong" | "weak" | "common";
  /** It has hidden visibility: a shared library would not export it, but a static link sees it. */
  readonly hidden: boolean;
}

export interface UndefinedSymbol extends SymbolName {
  /** The first that refers to it. */
  readonly member: string;
  /** Every reference is weak, so a program links without it. */
  readonly weak: boolean;
}

export interface InspectedSlice extends SliceIdentity {
  /** By Apple platform: the highest minimum OS version among the members. */
  readonly minimumOs: Readonly<Record<string, string>>;
  readonly sizes: Sizes;
  /** In command-line order. */
  readonly members: readonly InspectedMember[];
  /** Sorted bytewise by symbol. The undefined ones are those that no member defines. */
  readonly exports: readonly ExportedSymbol[];
  readonly undefinedSymbols: readonly UndefinedSymbol[];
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
  return {
    ...identifySlice(target),
    minimumOs: highestMinimums(target.platforms, measurements),
    sizes,
    members: members.map(({ place, summary }, i) => ({
      member: place,
      kind: isLinkable(summary) ? undefined : describeKind(summary),
      sizes: measurements[i].sizes,
    })),
    ...listSymbols(buildCatalog(members)),
  };
}

function highestMinimums(platforms: readonly string[], measurements: readonly Measurement[]): Record<string, string> {
  const versions = highestVersions(measurements.flatMap((measurement) => measurement.platforms));
  return Object.fromEntries(
    versions
      .filter(({ platform }) => platforms.includes(platformName(platform)))
      // Apple writes "13.4" for 13.4.0.
      .map(({ platform, minimumOs }) => [platformName(platform), versionText(minimumOs).replace(/\.0$/, "")]),
  );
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
