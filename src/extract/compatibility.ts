import { ArweldError } from "../errors.js";
import type { Member, Slice, Target } from "./member.js";

/** The top byte of arm64e's subtype: its pointer-authentication ABI. */
const ABI_SHIFT = 24;

export function requireOneFormat(members: readonly Member[]): void {
  const macho = members.find(({ summary }) => summary.format === "macho");
  const elf = members.find(({ summary }) => summary.format === "elf");
  if (macho === undefined || elf === undefined) return;
  throw incompatible(
    elf,
    `it is an ELF object, but ${macho.place} is a Mach-O object`,
    "Merge the libraries for each format separately.",
  );
}

/** What the members of one slice are built for. They must agree. */
export function targetOf(members: readonly Member[]): Target {
  const objects = members.filter(({ summary }) => summary.format !== undefined);
  const { format, architecture, cpu } = objects.at(0)?.summary ?? {};
  if (architecture === "arm64e") requireOneAbi(objects);
  const sliceCpu = members.find((member) => member.sliceCpu)?.sliceCpu;
  const darwin = format === undefined ? sliceCpu !== undefined || members[0].flavor === "darwin" : format === "macho";
  return {
    format,
    architecture,
    cpu: cpu ?? sliceCpu,
    platforms: commonPlatforms(members),
    flavor: darwin ? "darwin" : "gnu",
  };
}

/** One universal file is for one platform: Xcode refuses a device slice beside a simulator slice. */
export function requireOnePlatform(slices: readonly Slice<Member>[]): void {
  commonPlatforms(slices.flatMap(({ members }) => members));
}

/** A zippered object is for macOS and Mac Catalyst at once, and fits objects for either. */
function commonPlatforms(members: readonly Member[]): readonly string[] {
  let narrowest: Member | undefined;
  let common: readonly string[] = [];
  for (const member of members) {
    const { platforms } = member.summary;
    if (platforms.length === 0) continue;
    const shared = narrowest === undefined ? platforms : common.filter((platform) => platforms.includes(platform));
    if (narrowest !== undefined && shared.length === 0) {
      throw incompatible(
        member,
        `it is built for ${platforms.join(" and ")}, but ${narrowest.place} is built for ${common.join(" and ")}`,
        "Merge the libraries for each platform separately; a device and its simulator are different platforms.",
      );
    }
    if (shared.length !== common.length) narrowest = member;
    common = shared;
  }
  return common;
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
