import type { Diagnostic } from "../messages/diagnostics.js";
import { ArweldError } from "../messages/errors.js";
import type { InputSlices, Member } from "../model/member.js";
import { canPrelink, formatName } from "../model/object-formats.js";
import type { Settings } from "../options/merge-settings.js";
import { checkArchiveName } from "../options/output-kind.js";
import { type BundlePlan, planBundle } from "./bundle-plan.js";

/** The output is planned first, so that the faults of its options show before anything is linked. */
export interface OutputPlan {
  readonly bundle?: BundlePlan;
  readonly diagnostics: readonly Diagnostic[];
}

export function planOutput(inputs: InputSlices<Member>, settings: Settings): OutputPlan {
  const { output, outputKind, wrapper } = settings;
  if (wrapper !== undefined) {
    const bundle = planBundle(wrapper, inputs, settings);
    return { bundle, diagnostics: bundle.diagnostics };
  }
  if (outputKind === "object") requireJoinable(inputs, output);
  return { diagnostics: outputKind === "archive" ? checkArchiveName(output) : [] };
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
