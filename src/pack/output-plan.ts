import type { Diagnostic } from "../messages/diagnostics.js";
import type { InputSlices, Member } from "../model/member.js";
import type { Settings } from "../options/merge-settings.js";
import { planXcframework, type XcframeworkPlan } from "./xcframework/xcframework.js";

/** All of the output but its libraries. It is planned first, so that its faults show before anything is linked. */
export interface OutputPlan {
  readonly xcframework?: XcframeworkPlan;
  /** The libraries, headers and module maps that go into the output. */
  readonly filesRead: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
}

export function planOutput(inputs: InputSlices<Member>, settings: Settings): OutputPlan {
  const xcframework = settings.outputKind === "xcframework" ? planXcframework(inputs, settings) : undefined;
  return {
    xcframework,
    filesRead: [...inputs.libraries.flatMap(({ files }) => files), ...(xcframework?.filesRead ?? [])],
    diagnostics: xcframework?.diagnostics ?? [],
  };
}
