import { ArweldError } from "../errors.js";
import { architectureName } from "../formats/macho/cpu.js";
import { requireOneFormat, requireOnePlatform, targetOf } from "./compatibility.js";
import type { Library, Member, Slice } from "./member.js";

/** Groups the members by architecture: those in `wanted`, or else all that occur. */
export function groupIntoSlices<T extends Member>(
  libraries: readonly Library[],
  members: readonly T[],
  wanted: readonly string[],
): Slice<T>[] {
  requireOneFormat(members);
  const offered = architecturesByLibrary(libraries, members);
  const found = [...offered.values()].flatMap((names) => [...names]);
  const architectures = [...new Set(wanted.length > 0 ? wanted : found)].sort();
  if (architectures.length > 1) requireUniversalFormat(members, architectures);
  requireEverySlice(libraries, offered, architectures);
  if (members.length === 0) throw nothingToMerge(libraries);
  if (architectures.length === 0) return [{ target: targetOf(members), members }];

  const slices = architectures.map((architecture) => {
    // A member of no known architecture, such as bitcode, goes wherever its neighbours go.
    const own = members.filter((member) => (architectureOf(member) ?? architecture) === architecture);
    if (own.length === 0) throw nothingToMerge(libraries, architecture);
    return { target: targetOf(own), members: own };
  });
  requireOnePlatform(slices);
  return slices;
}

function architectureOf({ summary, sliceCpu }: Member): string | undefined {
  return summary.architecture ?? (sliceCpu && architectureName(sliceCpu));
}

/** Inputs of one file name count as one library, so `arm64/libfoo.a x86_64/libfoo.a` supply both slices. */
function architecturesByLibrary(libraries: readonly Library[], members: readonly Member[]): Map<string, Set<string>> {
  const offered = new Map(libraries.map(({ name }) => [name, new Set<string>()]));
  for (const { name, universalArchitectures } of libraries) {
    for (const architecture of universalArchitectures) offered.get(name)?.add(architecture);
  }
  for (const { library, summary } of members) {
    if (summary.architecture !== undefined) offered.get(library)?.add(summary.architecture);
  }
  return offered;
}

function requireUniversalFormat(members: readonly Member[], architectures: readonly string[]): void {
  const objects = members.filter(({ summary }) => architectures.includes(summary.architecture ?? ""));
  const other = objects.find(({ summary }) => summary.architecture !== objects[0].summary.architecture);
  if (other?.summary.format !== "elf") return;
  throw new ArweldError("incompatible-inputs", {
    place: other.place,
    reason: `it is built for ${other.summary.architecture}, but ${objects[0].place} is built for ${objects[0].summary.architecture}`,
    remedy: "An ELF library holds one architecture: merge each one separately.",
  });
}

function requireEverySlice(
  libraries: readonly Library[],
  offered: ReadonlyMap<string, ReadonlySet<string>>,
  architectures: readonly string[],
): void {
  for (const { name, path } of libraries) {
    const own = [...(offered.get(name) ?? [])].sort();
    const missing = architectures.find((architecture) => !own.includes(architecture));
    if (own.length === 0 || missing === undefined) continue;
    const supplier = libraries.find((library) => offered.get(library.name)?.has(missing));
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
