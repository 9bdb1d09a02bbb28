// Turns what planning noticed in single objects into the link's decisions and messages.
import { type Diagnostic, listing, note, warning } from "../../diagnostics.js";
import type { Resolution } from "../../resolve/resolution.js";
import { NO_NAME, type ObjectPlan } from "./plan.js";

/** Whether the output gets `MH_SUBSECTIONS_VIA_SYMBOLS`. */
export function decideSubsections(
  wanted: boolean,
  plans: readonly ObjectPlan[],
  { names }: Resolution,
): { subsections: boolean; diagnostics: Diagnostic[] } {
  if (!wanted) return { subsections: false, diagnostics: [] };
  const blocker = plans.find(({ weakInChain }) => weakInChain !== NO_NAME);
  if (blocker !== undefined) {
    const lost = warning("dead-stripping-lost", {
      place: blocker.place,
      reason: `the weak symbol "${names.text(blocker.weakInChain)}" stays global in a member without .subsections_via_symbols, so an app cannot dead-strip this library`,
      remedy:
        "Hide the symbol, add .subsections_via_symbols to the member if its code allows, or accept this with --no-subsections.",
    });
    return { subsections: false, diagnostics: [lost] };
  }
  const risky = plans.filter(({ unwindInChain }) => unwindInChain).map(({ place }) => place);
  const risk = note("unwind-behind-alt-entry", {
    ...listing(
      "these members lack .subsections_via_symbols and have several functions with unwind information, which Apple's linkers are reported to mishandle in a prelinked object",
      risky,
    ),
    remedy:
      "If exceptions must pass through that code, use --no-subsections; an app then cannot dead-strip this library.",
  });
  return { subsections: true, diagnostics: risky.length === 0 ? [] : [risk] };
}

export function noteDroppedDebugInfo(plans: readonly ObjectPlan[]): Diagnostic[] {
  const places = plans.filter(({ hasDebugInfo }) => hasDebugInfo).map(({ place }) => place);
  if (places.length === 0) return [];
  return [
    note("debug-info-dropped", {
      ...listing("the DWARF debug info of these members is dropped", places),
      remedy: "Function names still symbolicate. To keep files and lines, repack with --no-prelink.",
    }),
  ];
}
