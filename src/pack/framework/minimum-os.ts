// The oldest OS that a framework's binary runs on, which its Info.plist must state.
import { readTriple } from "../../formats/bitcode/module.js";
import { parseVersion, platformName } from "../../formats/macho/platform.js";
import { MachOVersions } from "../../formats/macho/versions.js";
import { onDemand, readRange } from "../../io/file-range.js";
import type { Member } from "../../model/member.js";
import type { PlatformBuild } from "../platform-build.js";

/**
 * An architecture runs only where all of its members do. Of the architectures the oldest counts, as in Xcode's own
 * frameworks: a compiler raises the version for a newer processor, such as the simulator's arm64.
 */
export function minimumOsOf({ platform, members, image }: PlatformBuild): number | undefined {
  const byArchitecture =
    image?.versions.map(({ minimumOs }) => minimumOs) ??
    members.map((own) => own.reduce((highest, member) => Math.max(highest, statedBy(member, platform.name)), 0));
  const stated = byArchitecture.filter((version) => version > 0);
  return stated.length > 0 ? Math.min(...stated) : undefined;
}

/** 0 if it states none. */
function statedBy({ summary, range, place }: Member, platform: string): number {
  if (!summary.platforms.includes(platform)) return 0;
  if (summary.kind === "bitcode") return versionInTriple(readTriple(readRange(range), place) ?? "");
  const { platforms } = new MachOVersions(onDemand(range), place);
  return platforms.find((version) => platformName(version.platform) === platform)?.minimumOs ?? 0;
}

/** `arm64-apple-ios15.2.0-simulator`, packed as in `LC_BUILD_VERSION`. */
function versionInTriple(triple: string): number {
  return parseVersion(/\d[\d.]*/.exec(triple.split("-").at(2) ?? "")?.[0] ?? "", "cut") ?? 0;
}
