import type { Diagnostic } from "../messages/diagnostics.js";
import { ArweldError, usage } from "../messages/errors.js";
import type { InputSlices, Member } from "../model/member.js";
import { canPrelink, formatName } from "../model/object-formats.js";
import type { Settings } from "../options/merge-settings.js";
import { checkArchiveName } from "../options/output-kind.js";
import { planXcframework, type XcframeworkPlan } from "./xcframework/xcframework.js";

/** All of the output but its libraries. It is planned first, so that its faults show before anything is linked. */
export interface OutputPlan {
  readonly xcframework?: XcframeworkPlan;
  /** The libraries, headers and module maps that go into the output. */
  readonly filesRead: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
}

export function planOutput(inputs: InputSlices<Member>, settings: Settings): OutputPlan {
  const { output, outputKind, wrapper } = settings;
  if (settings.frameworkName !== undefined || settings.zipped) {
    throw usage(output, "arweld writes no framework folder or zip", "Name the output *.xcframework.");
  }
  if (outputKind === "object") requireJoinable(inputs, output);
  const xcframework = wrapper === "xcframework" ? planXcframework(inputs, settings) : undefined;
  return {
    xcframework,
    filesRead: [...inputs.libraries.flatMap(({ files }) => files), ...(xcframework?.filesRead ?? [])],
    diagnostics: xcframework?.diagnostics ?? (outputKind === "archive" ? checkArchiveName(output) : []),
  };
}

function requireJoinable({ slices }: InputSlices<Member>, output: string): void {
  for (const { target, members } of slices) {
    if (target.format === undefined || canPrelink(target)) continue;
    throw new ArweldError("incompatible-inputs", {
      place: output,
      reason: `${members[0].place} is ${formatName(target.format)} object, and only Mach-O and ELF objects can be joined into one`,
      remedy: `Name the output *.${target.format === "coff" ? "lib" : "a"}.`,
    });
  }
}
