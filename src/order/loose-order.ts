// What an order file cannot promise where there is no prelink to make it binding.
import { type Diagnostic, note } from "../messages/diagnostics.js";
import type { Member, Target } from "../model/member.js";
import { canPrelink } from "../model/object-formats.js";
import type { OrderEntry } from "./order-file.js";

/** On Mach-O and ELF the members stay apart only under --no-prelink, which asks for just this. */
export function describeLooseOrder(
  target: Target,
  members: readonly Member[],
  order: readonly OrderEntry[] | undefined,
): Diagnostic[] {
  if (order === undefined || target.format === undefined || canPrelink(target) || members.length < 2) return [];
  const whole = target.format === "coff" ? "/WHOLEARCHIVE or --whole-archive" : "--whole-archive";
  return [
    note("order-not-binding", {
      reason:
        "the members are in the order that was asked for, but they stay apart, and the app's linker runs the initializers of only those that it loads, in an order of its own",
      remedy: `Where the order matters, have the app link the library with ${whole}, or give the initializers priorities in their source.`,
    }),
  ];
}
