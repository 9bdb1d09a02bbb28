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
  readonly decoded: boolean;
  /** All that the slice offers, and those that the merge takes, by position. */
  readonly members: readonly LoadedMember[];
  readonly merged: readonly LoadedMember[];
  readonly listed: ReadonlySet<LoadedMember>;
  /** Met or not, the surest first. */
  readonly dependencies: readonly MemberDependency[];
}
