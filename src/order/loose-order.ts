// What an order file and --force-load cannot promise where the members stay apart, and the app's linker has the last word.
import { type Diagnostic, listing, note } from "../messages/diagnostics.js";
import type { Member, Target } from "../model/member.js";
import { canPrelink } from "../model/object-formats.js";
import type { Arrangement } from "./arrange.js";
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

/** Only a member that does something unasked, such as run an initializer, is missed if the app does not load it. */
export function describeLooseRoots({ ordered, forced }: Arrangement): Diagnostic[] {
  const acting = ordered.filter((member) => {
    const { hasInitializers, setSections = [] } = member.summary;
    return forced.get(member) === "force-load" && (hasInitializers || setSections.length > 0);
  });
  if (acting.length === 0) return [];
  const opening = "renaming keeps the members apart, so it cannot make the app load these, which --force-load names";
  return [
    note("left-to-the-app", {
      ...listing(
        opening,
        acting.map(({ place }) => place),
      ),
      remedy: "Have the app link the library as a whole archive or, on Mach-O and ELF, add --prelink.",
    }),
  ];
}
