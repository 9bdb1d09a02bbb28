import { architectureName } from "../formats/macho/cpu.js";
import { ArweldError } from "../messages/errors.js";
import type { Library, Member, Slice } from "../model/member.js";
import { describeKind } from "../model/member-kind.js";
import { formatName } from "../model/object-formats.js";
import { refuseArm64ec, requireOneFormat, requireOnePlatform, targetOf } from "./compatibility.js";

/** Groups the members by architecture: those in `wanted`, or else all that occur. */
export function groupIntoSlices<T extends Member>(
  libraries: readonly Library[],
  members: readonly T[],
  wanted: readonly string[],
): Slice<T>[] {
  requireOneFormat(members);
  refuseArm64ec(members);
  const offered = architecturesByLibrary(libraries, members);
  const found = [...offered.values()].flatMap((names) => [...names]);
  const architectures = [...new Set(wanted.length > 0 ? wanted : found)].sort();
  if (architectures.length > 1) requireUniversalFormat(members, architectures);
  requireEverySlice(libraries, offered, architectures);
  if (members.length === 0) throw nothingToMerge(libraries);
  if (found.length === 0) return [{ target: targetOf(members), members }];

  const byMember = architectureByMember(members, new Set(found).size > 1);
  const slices = architectures.map((architecture) => {
    const own = members.filter((_, i) => (byMember[i] ?? architecture) === architecture);
    if (!byMember.includes(architecture)) throw nothingToMerge(libraries, architecture);
    return { target: targetOf(own), members: own };
  });
  requireOnePlatform(slices);
  return slices;
}

function architectureOf({ summary, sliceCpu }: Member): string | undefined {
  return summary.architecture ?? (sliceCpu && architectureName(sliceCpu));
}

/**
 * The slice that each member belongs to, or undefined for every slice. A member that does not state its architecture,
 * such as bitcode without a symbol table, has that of the rest of its file.
 */
function architectureByMember(members: readonly Member[], several: boolean): (string | undefined)[] {
  const byFile = new Map(members.map(({ libraryPath }) => [libraryPath, new Set<string>()]));
  for (const member of members) {
    const architecture = architectureOf(member);
    if (architecture !== undefined) byFile.get(member.libraryPath)?.add(architecture);
  }
  return members.map((member) => {
    const neighbours = [...(byFile.get(member.libraryPath) ?? [])];
    const architecture = architectureOf(member) ?? (neighbours.length === 1 ? neighbours[0] : undefined);
    if (architecture !== undefined || !several || member.summary.kind === "data") return architecture;
    throw new ArweldError("incompatible-inputs", {
      place: member.place,
      reason: `it is ${describeKind(member.summary)}, and nothing says which of the inputs' architectures it is for`,
      remedy: "Put its library in a universal file with lipo, or merge each architecture's own libraries separately.",
    });
  });
}

/** By family, so that `arm64/libfoo.a x86_64/libfoo.a` supply both slices. */
function architecturesByLibrary(libraries: readonly Library[], members: readonly Member[]): Map<string, Set<string>> {
  const offered = new Map(libraries.map(({ family }) => [family, new Set<string>()]));
  const byPath = new Map(libraries.map(({ path, family }) => [path, offered.get(family)]));
  for (const { family, universalArchitectures } of libraries) {
    for (const architecture of universalArchitectures) offered.get(family)?.add(architecture);
  }
  for (const { libraryPath, summary } of members) {
    if (summary.architecture !== undefined) byPath.get(libraryPath)?.add(summary.architecture);
  }
  return offered;
}

function requireUniversalFormat(members: readonly Member[], architectures: readonly string[]): void {
  const objects = members.filter(({ summary }) => architectures.includes(summary.architecture ?? ""));
  const other = objects.find(({ summary }) => summary.architecture !== objects[0].summary.architecture);
  if (other?.summary.format === undefined || other.summary.format === "macho") return;
  throw new ArweldError("incompatible-inputs", {
    place: other.place,
    reason: `it is built for ${other.summary.architecture}, but ${objects[0].place} is built for ${objects[0].summary.architecture}`,
    remedy: `A${formatName(other.summary.format).slice(1)} library holds one architecture: merge each one separately.`,
  });
}

function requireEverySlice(
  libraries: readonly Library[],
  offered: ReadonlyMap<string, ReadonlySet<string>>,
  architectures: readonly string[],
): void {
  for (const { family, path } of libraries) {
    const own = [...(offered.get(family) ?? [])].sort();
    const missing = architectures.find((architecture) => !own.includes(architecture));
    if (own.length === 0 || missing === undefined) continue;
    const supplier = libraries.find((library) => offered.get(library.family)?.has(missing));
    throw new ArweldError("missing-architecture", {
      place: path,
      reason: `it has ${own.join(", ")} but no ${missing}${supplier ? `, which ${supplier.path} has` : ""}`,
      remedy: `Choose architectures that every input has with --arch, or pass a build of this library for ${missing}.`,
    });
  }
}

function nothingToMerge(libraries: readonly Library[], architecture?: string): ArweldError {
  return new ArweldError("nothing-to-merge", {
    place: libraries.length === 1 ? libraries[0].path : undefined,
    reason: `there is no member to merge${architecture === undefined ? "" : ` for ${architecture}`}`,
    remedy: "Check that the inputs are not empty, and that --exclude leaves something.",
  });
}
