// Disagreements about a symbol that only a format's own tables reveal.
import { type Diagnostic, warning } from "../messages/diagnostics.js";
import { SymbolFlag } from "../model/global-symbols.js";
import type { Resolution } from "../model/resolution.js";
import { threadLocalMismatch } from "../model/thread-local-mismatch.js";

/**
 * `plans` are by position. Each holds the id of the first name that its object uses as thread-local when the definition
 * is not, or the reverse. A negative number means that there is none.
 */
export function requireThreadLocalsAgree(
  plans: readonly { threadLocalMismatch: number }[],
  { objects, names, columns }: Resolution,
): void {
  const position = plans.findIndex((plan) => plan.threadLocalMismatch >= 0);
  if (position < 0) return;
  const id = plans[position].threadLocalMismatch;
  const [user, definer] = [position, columns.definer[id]].map((index) => objects[index].member.place);
  throw columns.flags[id] & SymbolFlag.ThreadLocal
    ? threadLocalMismatch(names.text(id), definer, user)
    : threadLocalMismatch(names.text(id), user, definer);
}

interface Sized {
  readonly place: string;
  readonly size: number;
}

export function commonTooLarge(name: string, common: Sized, definition: Sized): Diagnostic {
  return warning("common-larger-than-definition", {
    place: common.place,
    reason: `"${name}" has ${common.size} bytes here, but its definition in ${definition.place} has ${definition.size}`,
    remedy: "Give the variable the same type in both.",
  });
}
