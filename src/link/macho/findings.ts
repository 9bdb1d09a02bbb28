// Turns what planning noticed in single objects into the link's decisions and messages.
import { type Diagnostic, listing, note, warning } from "../../messages/diagnostics.js";
import type { LayoutOrder } from "../../model/ordering.js";
import type { Resolution } from "../../model/resolution.js";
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

export function warnOfSectionOrder({ sections }: LayoutOrder): Diagnostic[] {
  if (sections === undefined) return [];
  return [
    warning("not-moved", {
      place: sections.path,
      reason: "a section order is for ELF and has no effect on Mach-O, where functions have no sections of their own",
      remedy: "List the functions in a --symbol-order-file.",
    }),
  ];
}

/** On the debug info that the merged object lacks. */
export function noteMissingDebugInfo(plans: readonly ObjectPlan[]): Diagnostic[] {
  const noteOn = (members: readonly ObjectPlan[], opening: string, remedy: string): Diagnostic[] => {
    const places = members.map(({ place }) => place);
    return places.length === 0 ? [] : [note("debug-info-dropped", { ...listing(opening, places), remedy })];
  };
  return [
    ...noteOn(
      plans.filter(({ dropsDwarf }) => dropsDwarf),
      "the DWARF of these members has no relocations to tie it to their code, so dsymutil could not use it and it is dropped",
      "Function names still symbolicate. Build the members without debug info to silence this.",
    ),
    ...noteOn(
      plans.filter(({ dropsStabs }) => dropsStabs),
      "these members have stabs, such as the debug map that Apple's ld -r writes, and those are dropped",
      "Function names still symbolicate. To keep files and lines, merge the objects that the members were made from.",
    ),
    ...noteOn(
      plans.filter(({ hasSkeletonUnits }) => hasSkeletonUnits),
      "these members leave some of their debug info in other files, such as Clang modules, which dsymutil will look for on the machine that links the app",
      "Build them without -gmodules (in Xcode, CLANG_ENABLE_MODULE_DEBUGGING=NO).",
    ),
  ];
}
