import type { Diagnostic } from "../messages/diagnostics.js";
import type { Member, Slice } from "../model/member.js";
import type { Renaming } from "../model/renaming.js";
import { identifySlice, type SliceIdentity } from "../model/slice-identity.js";
import type { Mode } from "../options/mode.js";
import type { SliceMap } from "./slice-map.js";

export interface SliceReport extends SliceIdentity {
  /** The members that went in, as `LIB@OBJ`, in output order. */
  readonly members: readonly string[];
  /** The members that nothing needed, or that repeat another byte for byte. */
  readonly leftOut: readonly string[];
  /** How many names the archive's index lists. */
  readonly globalCount: number;
  /** If names got a prefix. */
  readonly renaming?: Renaming;
  /** With the option `explain` or `map`. */
  readonly map?: SliceMap;
}

export interface MergeReport {
  readonly output: string;
  readonly mode: Mode;
  readonly slices: readonly SliceReport[];
  /** What the app must still link, as arguments for its compiler. Absent if there is nothing, as for a shared library. */
  readonly leftToApp?: readonly string[];
  /** For a zip, its SHA-256 in hexadecimal: the `checksum` of SwiftPM's `binaryTarget`. */
  readonly checksum?: string;
  readonly diagnostics: readonly Diagnostic[];
}

type StageResult = Pick<MergeReport, "diagnostics" | "leftToApp" | "checksum">;

/** `stages` are in the order in which their diagnostics are to be read. One that did not run is undefined. */
export function buildReport(
  { output, mode }: Pick<MergeReport, "output" | "mode">,
  slices: readonly { readonly report: SliceReport }[],
  stages: readonly (StageResult | undefined)[],
): MergeReport {
  const diagnostics = stages.flatMap((stage) => stage?.diagnostics ?? []);
  const leftToApp = stages.flatMap((stage) => stage?.leftToApp ?? []);
  const checksum = stages.find((stage) => stage?.checksum !== undefined)?.checksum;
  return {
    output,
    mode,
    slices: slices.map(({ report }) => report),
    diagnostics,
    ...(leftToApp.length > 0 && { leftToApp }),
    ...(checksum !== undefined && { checksum }),
  };
}

/** `merged` are the slice's members that went in, in output order. */
export function reportSlice(
  { target, members }: Slice<Member>,
  merged: readonly Member[],
  globalCount: number,
  map: SliceMap | undefined,
): SliceReport {
  const wentIn = new Set(merged);
  return {
    ...identifySlice(target),
    members: merged.map(({ place }) => place),
    leftOut: members.filter((member) => !wentIn.has(member)).map(({ place }) => place),
    globalCount,
    ...(map && { map }),
  };
}
