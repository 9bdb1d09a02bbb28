// What the analysis of initializers found in one slice.
import type { LoadedMember } from "../model/member.js";
import type { SliceIdentity } from "../model/slice-identity.js";
import type { InitializerDependency } from "./report.js";

/** A dependency, with the members of the two initializers. */
export interface MemberDependency {
  readonly user: LoadedMember;
  readonly provider: LoadedMember;
  readonly report: InitializerDependency;
}

export interface SliceAnalysis {
  readonly identity: SliceIdentity;
  readonly initializerCount: number;
  /** Whether the processor's instructions were decoded. If not, only relocations were followed. */
  readonly decoded: boolean;
  /** All members of the slice. */
  readonly members: readonly LoadedMember[];
  /** Those that the merge takes, by position. */
  readonly merged: readonly LoadedMember[];
  /** Those that the given order file names. */
  readonly listed: ReadonlySet<LoadedMember>;
  /** Met or not, the surest first. */
  readonly dependencies: readonly MemberDependency[];
}
