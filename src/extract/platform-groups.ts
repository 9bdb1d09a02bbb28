// Sorts libraries by Apple platform. Each platform's members are then sorted by architecture.
import { dirname } from "node:path";
import { append } from "../collections/lists-by-key.js";
import { architectureName, type Cpu } from "../formats/macho/cpu.js";
import { APPLE_PLATFORMS, effectivePlatform, platformName } from "../formats/macho/platform.js";
import { libraryIdentifier, platformNamed } from "../formats/xcframework/platforms.js";
import { type Diagnostic, listNames, note, warning } from "../messages/diagnostics.js";
import { ArweldError } from "../messages/errors.js";
import type { Library, Member, Slice } from "../model/member.js";
import { commonPlatforms, requireOneFormat } from "./compatibility.js";
import type { SliceChoice } from "./slice-choice.js";
import { groupIntoSlices } from "./slices.js";

interface Placed<T> {
  readonly library: Library;
  readonly members: readonly T[];
  /** Two if it is zippered, none if it fits any. */
  readonly platforms: readonly string[];
}

/** The slices of every chosen platform, each with that one platform in its target. */
export function groupByPlatform<T extends Member>(
  libraries: readonly Library[],
  members: readonly T[],
  choice: SliceChoice,
): { slices: Slice<T>[]; diagnostics: Diagnostic[] } {
  requireOneFormat(members);
  const placed = placeLibraries(
    libraries.filter((library) => !isForeign(library)),
    members,
  );
  const offered = offeredPlatforms(placed);
  const named = choice.platforms;
  if (offered.length === 0 && named.length === 0) {
    return { slices: groupIntoSlices(libraries, members, choice.architectures), diagnostics: [] };
  }
  const absent = named.find((platform) => !placed.some(({ platforms }) => platforms.includes(platform)));
  if (absent !== undefined) throw noSuchSlice(absent, offered);

  const groups = (named.length > 0 ? named.sort() : offered).map((platform) => {
    const own = placed.filter(({ platforms }) => platforms.length === 0 || platforms.includes(platform));
    const all = new Set(own.flatMap((one) => (one.platforms.length > 0 ? architecturesOf(one) : [])));
    // Of architectures that are chosen for all platforms, each takes those that it has.
    const wanted = choice.architecturesFor(platform);
    const architectures = choice.namedFor(platform).length > 0 ? wanted : wanted.filter((name) => all.has(name));
    return { platform, own, all, architectures, isEmpty: wanted.length > 0 && architectures.length === 0 };
  });
  const unknown = choice.architectures.find((name) => !groups.some(({ all }) => all.has(name)));
  if (unknown !== undefined) throw noSuchSlice(unknown, [...new Set(groups.flatMap(({ all }) => [...all]))].sort());

  const kept = groups.filter(({ isEmpty }) => !isEmpty);
  const diagnostics = [
    ...(named.length === 0 ? noteForeign(libraries.filter(isForeign)) : []),
    ...groups.filter(({ isEmpty }) => isEmpty).map(({ platform }) => platformLeftOut(platform)),
    ...checkCoverage(
      placed,
      kept.map(({ platform }) => platform),
    ),
  ];
  const slices = kept.flatMap(({ platform, own, architectures }) =>
    groupIntoSlices(
      own.map(({ library }) => library),
      own.flatMap((one) => one.members),
      architectures,
    ).map((slice) => ({ ...slice, target: { ...slice.target, platforms: [platform] } })),
  );
  return { slices, diagnostics };
}

/** The platforms that are known to be wanted before any member is read. */
export function listedPlatforms(libraries: readonly Library[], choice: SliceChoice): string[] {
  if (choice.platforms.length > 0) return choice.platforms;
  return libraries.flatMap(({ listing, passedOver }) => (listing && !passedOver ? listing.platform : []));
}

export function refuseSeveralPlatforms(names: readonly string[]): void {
  const platforms = [...new Set(names)].sort();
  if (platforms.length < 2) return;
  throw new ArweldError("incompatible-inputs", {
    reason: `one library is for one platform, but the inputs are for ${platforms.join(", ")}`,
    remedy: `Name the output *.xcframework, or choose one platform, as in ${archOptions(platforms.slice(0, 1))}.`,
  });
}

function placeLibraries<T extends Member>(libraries: readonly Library[], members: readonly T[]): Placed<T>[] {
  const byPath = new Map<string, T[]>();
  for (const member of members) append(byPath, member.libraryPath, member);
  return libraries.flatMap((library) => {
    const own = byPath.get(library.path) ?? [];
    const { listing } = library;
    if (listing === undefined) return placeSlices(library, own);
    const stated = commonPlatforms(own);
    if (stated.length > 0 && !stated.includes(listing.platform)) {
      throw new ArweldError("invalid-bundle", {
        place: library.path,
        reason: `it is built for ${stated.join(" and ")}, but Info.plist lists it for ${listing.platform}`,
        remedy: "Make the xcframework again, or pass the static libraries in it by their own paths.",
      });
    }
    return { library, members: own, platforms: [listing.platform] };
  });
}

/** Before there were xcframeworks, one universal file held a device's slices and its simulator's. Each part goes its own way. */
function placeSlices<T extends Member>(library: Library, members: readonly T[]): Placed<T>[] {
  const bySlice = new Map<string | undefined, T[]>();
  for (const member of members) append(bySlice, member.sliceCpu && architectureName(member.sliceCpu), member);
  const slices = [...bySlice].map(([architecture, own]) => ({ architecture, own, stated: commonPlatforms(own) }));
  const neighbours = slices.find(({ stated }) => stated.length > 0)?.stated ?? [];
  const placed = slices.map(({ architecture, own, stated }) => ({
    library: { ...library, universalArchitectures: architecture === undefined ? [] : [architecture] },
    members: own,
    platforms: stated.length > 0 ? stated : neighbours.map((platform) => counterpart(platform, own[0].sliceCpu)),
  }));
  const isOnePlatform =
    placed.every(({ platforms }) => platforms.length === 0) ||
    placed[0].platforms.some((name) => placed.every(({ platforms }) => platforms.includes(name)));
  return isOnePlatform ? [{ library, members, platforms: commonPlatforms(members) }] : placed;
}

/** The platform of a slice that names none, beside one for `platform`. In those days a simulator meant an Intel processor. */
function counterpart(platform: string, cpu: Cpu | undefined): string {
  const number = APPLE_PLATFORMS.find(({ name }) => name === platform)?.number;
  if (number === undefined || cpu === undefined) return platform;
  const device = APPLE_PLATFORMS.find(({ onIntel }) => onIntel === number)?.number ?? number;
  return platformName(effectivePlatform(device, cpu));
}

/** A zippered library adds its two platforms only if no other library settles for one of them. */
function offeredPlatforms(placed: readonly Placed<Member>[]): string[] {
  const single = new Set(placed.flatMap(({ platforms }) => (platforms.length === 1 ? platforms : [])));
  const zippered = placed.flatMap(({ platforms }) => (platforms.some((name) => single.has(name)) ? [] : platforms));
  return [...new Set([...single, ...zippered])].sort();
}

function architecturesOf({ library, members }: Placed<Member>): string[] {
  return [...library.universalArchitectures, ...members.flatMap(({ summary }) => summary.architecture ?? [])];
}

/** An xcframework says which platforms it is for, so a gap is an error. A plain library may be meant for only some. */
function checkCoverage(placed: readonly Placed<Member>[], platforms: readonly string[]): Diagnostic[] {
  const families = new Map<string, Placed<Member>[]>();
  for (const one of placed) if (one.platforms.length > 0) append(families, one.library.family, one);
  const coverage = [...families.values()].map((family) => {
    const has = platforms.filter((name) => family.some((one) => one.platforms.includes(name)));
    return { family, has, lacks: platforms.filter((name) => !has.includes(name)).join(" or ") };
  });
  // With a different name for each platform's library, there is nothing to match.
  const namesMatch = coverage.some(({ has }) => has.length > 1);

  const diagnostics: Diagnostic[] = [];
  for (const { family, has, lacks } of coverage) {
    if (lacks === "") continue;
    const manifest = family.find(({ library }) => library.listing)?.library.listing?.manifest;
    const reason = `it has no library for ${lacks}, which another input has`;
    const choose = has.length > 0 ? `, or choose platforms that every input has, as in ${archOptions(has)}` : "";
    const remedy = `Pass a build of it for ${lacks}${choose}.`;
    if (manifest !== undefined) {
      throw new ArweldError("missing-architecture", { place: dirname(manifest), reason, remedy });
    }
    if (namesMatch || has.length === 0) {
      diagnostics.push(warning("bundle-contents", { place: family[0].library.path, reason, remedy }));
    }
  }
  const unplaced = placed.filter((one) => one.platforms.length === 0 && one.members.length > 0);
  return platforms.length > 1 ? [...diagnostics, ...unplaced.map(goesEverywhere)] : diagnostics;
}

function goesEverywhere({ library }: Placed<Member>): Diagnostic {
  return warning("bundle-contents", {
    place: library.path,
    reason: "it names no platform, so it goes into the library of every platform",
    remedy: "Build it for each platform, with a target such as arm64-apple-ios15.",
  });
}

/** Whether an xcframework lists it for a platform that arweld does not know. */
function isForeign({ listing }: Library): boolean {
  return listing !== undefined && platformNamed(listing.platform) === undefined;
}

function noteForeign(libraries: readonly Library[]): Diagnostic[] {
  if (libraries.length === 0) return [];
  const places = libraries.map(({ path, listing }) => `${path} (${listing?.platform})`);
  return [
    note("bundle-contents", {
      reason: `these libraries are for platforms that arweld does not know, so they are left out: ${listNames(places)}`,
      remedy:
        "Merge them separately, by their own paths. To silence this, name the platforms that you want with --arch.",
    }),
  ];
}

function platformLeftOut(platform: string): Diagnostic {
  return note("bundle-contents", {
    reason: `${platform} is left out, since it has none of the chosen architectures`,
    remedy: "To keep it, add one of its architectures with --arch.",
  });
}

function noSuchSlice(chosen: string, offered: readonly string[]): ArweldError {
  return new ArweldError("missing-architecture", {
    place: "--arch",
    reason: `no input is for ${chosen}${offered.length > 0 ? `; they are for ${offered.join(", ")}` : ""}`,
    remedy: "Choose among the slices that the inputs have.",
  });
}

function archOptions(platforms: readonly string[]): string {
  const known = platforms.flatMap((name) => platformNamed(name) ?? []);
  return known.map((platform) => `--arch ${libraryIdentifier(platform)}`).join(" ");
}
