// How large one Mach-O object can be, and the error for a link that would exceed that.
import { ArweldError, KEEP_APART_INSTEAD } from "../../messages/errors.js";

/** `r_address` and x86_64's pc-relative fields are signed 32-bit numbers, and must reach across the whole object. */
export const MAX_ADDRESS = 2 ** 31 - 1;

export function tooLarge(reason: string, place?: string, hasDwarf = false): ArweldError {
  return new ArweldError("limit-exceeded", {
    place,
    reason: `${reason}, which one Mach-O object cannot hold`,
    remedy: `${hasDwarf ? "Leave the debug info out with --strip-debug, split" : "Split"} the library in two, or ${KEEP_APART_INSTEAD}.`,
  });
}
