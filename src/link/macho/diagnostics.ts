// The link's messages about what it was given and could not use: a section order, and some kinds of debug info.
import { type Diagnostic, listing, note, warning } from "../../messages/diagnostics.js";
import type { LayoutOrder } from "../../model/ordering.js";
import type { ObjectPlan } from "./plan.js";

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

/** One note for each reason why the merged object lacks debug info that its members had. */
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
