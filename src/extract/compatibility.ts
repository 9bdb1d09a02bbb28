// Whether members can share a slice or a file: they must agree in format, platform and ABI.
import { isArm64e } from "../formats/macho/cpu.js";
import { libraryIdentifier, platformNamed } from "../formats/xcframework/platforms.js";
import { ArweldError } from "../messages/errors.js";
import type { Member, Slice, Target } from "../model/member.js";
import { isLinkable } from "../model/member-kind.js";
import { formatName, FORMATS, type ObjectFormat } from "../model/object-formats.js";

/** The top byte of arm64e's subtype: its pointer-authentication ABI. */
const ABI_SHIFT = 24;

export function requireOneFormat(members: readonly Member[]): void {
  const [first, second] = (Object.keys(FORMATS) as ObjectFormat[]).flatMap((format) => {
    const member = members.find(({ summary }) => summary.format === format);
    const kind = member?.summary.kind === "bitcode" ? "LLVM bitcode for " : "";
    return member === undefined ? [] : { member, what: `${kind}${formatName(format)} object` };
  });
  if (second === undefined) return;
  throw incompatible(
    second.member,
    `it is ${second.what}, but ${first.member.place} is ${first.what}`,
    "Merge the libraries for each format separately.",
  );
}

/** What the members of one slice are built for. They must agree. */
export function targetOf(members: readonly Member[]): Target {
  const format = members.find(({ summary }) => summary.format)?.summary.format;
  const { architecture, cpu } = members.find(({ summary }) => summary.architecture)?.summary ?? {};
  const objects = members.filter(({ summary }) => isLinkable(summary));
  if (isArm64e(architecture)) requireOneAbi(objects);
  const sliceCpu = members.find((member) => member.sliceCpu)?.sliceCpu;
  const darwin = sliceCpu !== undefined || members[0].flavor === "darwin";
  return {
    format,
    architecture,
    // Bitcode does not state arm64e's ABI.
    cpu: objects.at(0)?.summary.cpu ?? sliceCpu ?? cpu,
    platforms: commonPlatforms(members),
    flavor: format === undefined ? (darwin ? "darwin" : "gnu") : FORMATS[format].flavor,
  };
}

/** Their symbols belong in a third index, under rules of its own. */
export function refuseArm64ec(members: readonly Member[]): void {
  const member = members.find(({ summary }) => summary.architecture === "arm64ec");
  if (member === undefined) return;
  throw new ArweldError("unsupported-input", {
    place: member.place,
    reason: "arweld cannot index code for ARM64EC or ARM64X",
    remedy: "Merge these libraries with lib.exe or llvm-lib.",
  });
}

/** One universal file is for one platform: Xcode refuses a device slice beside a simulator slice. */
export function requireOnePlatform(slices: readonly Slice<Member>[]): void {
  commonPlatforms(slices.flatMap(({ members }) => members));
}

/** A zippered object is for macOS and Mac Catalyst at once, and fits objects for either. */
export function commonPlatforms(members: readonly Member[]): readonly string[] {
  let narrowest: Member | undefined;
  let common: readonly string[] = [];
  for (const member of members) {
    const { platforms } = member.summary;
    if (platforms.length === 0) continue;
    const shared = narrowest === undefined ? platforms : common.filter((platform) => platforms.includes(platform));
    if (narrowest !== undefined && shared.length === 0) throw platformsDiffer(member, narrowest, common);
    if (shared.length !== common.length) narrowest = member;
    common = shared;
  }
  return common;
}

function platformsDiffer(member: Member, other: Member, othersPlatforms: readonly string[]): ArweldError {
  const [own, others] = [member.summary.platforms, othersPlatforms].map((names) => names.join(" and "));
  const [slice, othersSlice] = [member, other].map(({ summary }) => summary.architecture);
  if (member.sliceCpu !== undefined && member.libraryPath === other.libraryPath && slice !== othersSlice) {
    return new ArweldError("incompatible-inputs", {
      place: member.libraryPath,
      reason: `one library is for one platform, but its ${slice} slice is for ${own} and its ${othersSlice} slice for ${others}`,
      remedy: `Name the output *.xcframework, or choose one platform, as in --arch ${firstIdentifier([member, other])}.`,
    });
  }
  return incompatible(
    member,
    `it is built for ${own}, but ${other.place} is built for ${others}`,
    "Merge the libraries for each platform separately; a device and its simulator are different platforms.",
  );
}

/** A device's sorts before its simulator's. */
function firstIdentifier(members: readonly Member[]): string {
  const platforms = members.flatMap(({ summary }) => platformNamed(summary.platforms[0]) ?? []);
  return (
    platforms
      .map((platform) => libraryIdentifier(platform))
      .sort()
      .at(0) ?? "ios"
  );
}

function requireOneAbi(objects: readonly Member[]): void {
  const abiOf = ({ summary }: Member): string => `0x${((summary.cpu?.subtype ?? 0) >>> ABI_SHIFT).toString(16)}`;
  const other = objects.find((member) => abiOf(member) !== abiOf(objects[0]));
  if (other === undefined) return;
  throw incompatible(
    other,
    `its pointer-authentication ABI is ${abiOf(other)}, but that of ${objects[0].place} is ${abiOf(objects[0])}`,
    "Build all arm64e inputs with one toolchain.",
  );
}

function incompatible({ place }: Member, reason: string, remedy: string): ArweldError {
  return new ArweldError("incompatible-inputs", { place, reason, remedy });
}
