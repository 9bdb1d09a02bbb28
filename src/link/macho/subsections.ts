// Decides whether the output gets `MH_SUBSECTIONS_VIA_SYMBOLS`, which lets the app's linker cut sections at symbols and
// strip the dead atoms.
//
// The flag covers a whole object, but some members lack it, usually assembly, whose code may run on from one symbol
// into the next. Each section of such a member becomes a chain: every symbol past its start is marked `N_ALT_ENTRY`,
// which ties it to the atom before it, so the section stays in one piece while the rest of the object can be cut.
import { type Diagnostic, listing, note, warning } from "../../messages/diagnostics.js";
import type { Resolution } from "../../model/resolution.js";
import type { InputSymbols } from "./input-symbols.js";
import { NO_NAME, type ObjectPlan } from "./plan.js";
import type { PlannedSymbols } from "./planned-symbols.js";
import type { SectionRule } from "./section-rules.js";
import type { UnwindRecords } from "./unwind-records.js";

/**
 * Grants the flag if it is `wanted`, unless a chain holds a weak definition that stays global. That definition could
 * lose to another in the app's link, and ld64 would then drop the whole chain with it.
 */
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

/** Returns a name that stays global and weak in one of an object's chains, or `NO_NAME`. */
export function findWeakInChain(symbols: InputSymbols, planned: PlannedSymbols): number {
  if (!planned.hasChain.includes(true)) return NO_NAME;
  const chained = symbols.bySection.filter((_, section) => planned.hasChain[section]).flat();
  const weak = chained.find((symbol) => symbols.staysWeak(symbol));
  return weak === undefined ? NO_NAME : symbols.nameIds[weak];
}

/** Whether one of an object's chains holds more than one function that has unwind information. */
export function hasUnwindInChain({ compact, fdes }: UnwindRecords, rules: readonly SectionRule[]): boolean {
  if (!rules.some(({ chained }) => chained)) return false;
  const firstStarts = new Map<number, number>();
  return [...compact, ...fdes].some(({ function: { section, offset } }) => {
    if (!rules[section].chained) return false;
    if (!firstStarts.has(section)) firstStarts.set(section, offset);
    return firstStarts.get(section) !== offset;
  });
}
