// Turns what planning noticed in single objects into the link's decisions and messages.
import { type Diagnostic, listNames, note, warning } from "../../diagnostics.js";
import { SymbolFlag } from "../../extract/global-symbols.js";
import type { Resolution } from "../../resolve/resolution.js";
import { threadLocalMismatch } from "../../resolve/winners.js";
import { NO_NAME, type ObjectPlan } from "./plan.js";

export function requireThreadLocalsAgree(plans: readonly ObjectPlan[], { names, columns }: Resolution): void {
  const user = plans.find((plan) => plan.threadLocalMismatch !== NO_NAME);
  if (user === undefined) return;
  const id = user.threadLocalMismatch;
  const definer = plans[columns.definer[id]].place;
  throw columns.flags[id] & SymbolFlag.ThreadLocal
    ? threadLocalMismatch(names.text(id), definer, user.place)
    : threadLocalMismatch(names.text(id), user.place, definer);
}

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
    reason: `these members lack .subsections_via_symbols and have several functions with unwind information, which Apple's linkers are reported to mishandle in a prelinked object: ${listNames(risky)}`,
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
      reason: `the DWARF debug info of these members is dropped: ${listNames(places)}`,
      remedy: "Function names still symbolicate. To keep files and lines, repack with --no-prelink.",
    }),
  ];
}
