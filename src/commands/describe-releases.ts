// Gathers what `diff` compares of a static library's slice or of a linked image, from the measurements that `inspect` uses.
import { listArchiveSymbols, namesIn } from "../audit/diff/archive-symbols.js";
import type { MemberPairs } from "../audit/diff/member-pairs.js";
import {
  type Export,
  memberKey,
  type ReleaseSlice,
  type SliceDescription,
  type SliceSource,
} from "../audit/diff/release.js";
import { signedMethods } from "../audit/objc-methods.js";
import { ObjCMetadata } from "../formats/macho/objc-metadata.js";
import { platformName } from "../formats/macho/platform.js";
import { MachOObject } from "../formats/macho/read.js";
import type { LinkedImage } from "../model/linked-image.js";
import type { LoadedMember, Slice } from "../model/member.js";
import { minimumOsOf } from "../model/minimum-os.js";
import { inspectImage } from "../report/inspect-image.js";
import { emptySizes, MEASURE_OBJECTS, type Measurement, type Sizes } from "../report/inspect-object.js";
import { batchesOf } from "../workers/batches.js";
import type { WorkerPool } from "../workers/pool.js";

/** What stands for an initializer whose symbol was stripped. An address says nothing of another release. */
const UNNAMED = /^(?:0x|\()/;

/** Describes the old slice and the new. A member that both have is looked into once. */
export async function describeSlices(
  sources: readonly SliceSource[],
  { differing, twins }: MemberPairs,
  pool: WorkerPool,
): Promise<ReleaseSlice[]> {
  const distinct = sources.flatMap(({ archive }) => archive?.members ?? []).filter((member) => !twins.has(member));
  const objects = distinct.map(({ bytes, place }) => ({ bytes, place }));
  const measured = pool.map(
    MEASURE_OBJECTS,
    batchesOf(objects, ({ bytes }) => bytes.length),
  );
  const results = (await measured).flat();
  const positions = new Map(distinct.map((member, i) => [member, i]));
  const measurementOf = (member: LoadedMember): Measurement => results[positions.get(twins.get(member) ?? member) ?? 0];
  const mentioning = differing.flatMap(({ old, next }) => [old ?? [], next ?? []].flat());
  // A category in a member that differs may extend a class in one that does not, and it matters whether that is exported.
  for (const member of distinct) if (member.summary.definesTypes) mentioning.push(member);
  const wanted = namesIn(mentioning);
  return sources.map((source) => ({
    ...source,
    ...(source.image === undefined
      ? describeArchive(source.archive, source.archive.members.map(measurementOf), wanted)
      : describeImage(source.image)),
  }));
}

function describeArchive(
  { members, target }: Slice<LoadedMember>,
  measurements: readonly Measurement[],
  wanted: ReadonlySet<number>,
): SliceDescription {
  const sizes = emptySizes(0);
  for (const key of Object.keys(sizes) as (keyof Sizes)[])
    for (const each of measurements) sizes[key] += each.sizes[key];
  const versions = measurements.flatMap(({ platforms }) => platforms);
  return {
    minimumOs: minimumOsOf(versions.filter(({ platform }) => target.platforms.includes(platformName(platform)))),
    sizes,
    // What is left of a member once it is linked, where that is known: neither its symbols nor its debug info.
    partSizes: new Map(
      measurements.map(({ sizes: { code, data, file } }, i) => [memberKey(members[i]), code + data || file]),
    ),
    ...listArchiveSymbols(members, wanted),
    libraries: new Map(measurements.flatMap(({ requests }) => requests.map(({ name }) => [name, { weak: false }]))),
    classes: measurements.flatMap(({ classes }, i) => {
      if (classes.length === 0) return [];
      const metadata = new ObjCMetadata(new MachOObject(members[i].bytes, members[i].place));
      const methods = new Map(metadata.classes().map((each) => [each.name, signedMethods(metadata, each)]));
      return classes.map((each) => ({ ...each, methods: methods.get(each.name) ?? [] }));
    }),
    categories: measurements.flatMap(({ categories }) => categories),
  };
}

function describeImage(image: LinkedImage): SliceDescription {
  const { format, minimumOs, sections, classes, categories } = image;
  const { sizes, initializers = [] } = inspectImage(image, true);
  const exports = new Map<string, Export>();
  for (const { name, version, superseded, weak, threadLocal, size } of image.exports) {
    const known = exports.get(name);
    const versions = [...(known?.versions ?? []), ...(version === undefined ? [] : [version])];
    const plain = format === "macho" ? "function or variable" : size === undefined ? "function" : "variable";
    const current =
      superseded && known
        ? known
        : ({ weak, hidden: false, nature: threadLocal ? "thread-local" : plain, size } as const);
    exports.set(name, { ...current, versions });
  }
  return {
    imageInitializers: initializers.map(({ symbol }) => symbol).filter((symbol) => !UNNAMED.test(symbol)),
    hasUnnamedInitializers: initializers.some(({ symbol }) => UNNAMED.test(symbol)),
    minimumOs,
    sizes,
    partSizes: new Map(sections.map(({ name, size }) => [name, size])),
    exports,
    hasVisibleApi: true,
    imports: new Map(
      image.imports.map(({ name, weak, library, version }) => [
        name,
        { weak, version, isBound: library !== undefined || version !== undefined },
      ]),
    ),
    libraries: new Map(image.identity.libraries.map(({ name, weak, reexported }) => [name, { weak, reexported }])),
    classes,
    categories,
  };
}
