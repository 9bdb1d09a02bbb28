import { type Diagnostic, listing, note } from "../diagnostics.js";
import { ArweldError } from "../errors.js";
import type { LoadedMember } from "../extract/member.js";

/** Code that we cannot read is an error if it is needed, or if nothing says whether it is. */
export function requireLinkable(member: LoadedMember, selected: boolean): void {
  const { opaque, opaqueCode } = member.summary;
  if (opaque === undefined) return;
  const needed = selected && (opaqueCode === true || member.globals.count > 0);
  if (!needed && !(opaqueCode && member.indexedNames() === undefined)) return;
  throw new ArweldError("unlinkable-member", {
    place: member.place,
    reason: `${needed ? "the member is needed" : "no index says whether the member is needed"}, but it is ${opaque}, which the built-in linker cannot link`,
    remedy: "Build it as a native object (without -flto), leave it out with --exclude, or repack with --no-prelink.",
  });
}

/** Says what was left out that its owner might miss. */
export function describeLeftOut(leftOut: readonly LoadedMember[]): Diagnostic[] {
  const initializers = leftOut.filter(({ summary }) => summary.hasInitializers).map(({ place }) => place);
  const opaque = leftOut
    .filter(({ summary }) => summary.opaque)
    .map(({ place, summary }) => `${place} (${summary.opaque})`);
  const notes: Diagnostic[] = [];
  if (initializers.length > 0) {
    notes.push(
      note("initializers-left-out", {
        ...listing("nothing needs these members, so they are left out with their static initializers", initializers),
        remedy: "To keep one, name it with --force-load or in the order file.",
      }),
    );
  }
  if (opaque.length > 0) {
    notes.push(
      note("members-not-linkable", {
        ...listing("these members cannot be linked, and are left out since no symbol leads to them", opaque),
        remedy: "If one must be in, build it as a native object; --exclude silences this note.",
      }),
    );
  }
  return notes;
}
