// Members that do not go in: the error where the job cannot do without one, and the notes where it can.
import { type Diagnostic, listing, note } from "../messages/diagnostics.js";
import { ArweldError, REPACK_INSTEAD } from "../messages/errors.js";
import type { LoadedMember, MemberSummary } from "../model/member.js";
import { describeKind, isForeignCode, isLto } from "../model/member-kind.js";
import { canPrelink } from "../model/object-formats.js";

/** A member that is no native object, and why it cannot just be left out. */
export interface Unlinkable {
  readonly member: LoadedMember;
  readonly why: "needed" | "undescribed" | "present";
}

export function findNeeded(selected: readonly LoadedMember[]): Unlinkable | undefined {
  const member = selected.find(
    ({ summary, globals }) => isForeignCode(summary) || (summary.kind === "data" && globals.count > 0),
  );
  return member && { member, why: "needed" };
}

/** Code whose symbols nobody knows may be needed. */
export function findUndescribed(members: readonly LoadedMember[]): Unlinkable | undefined {
  // An archiver without GCC's plug-in lists this marker in place of the member's symbols.
  const isMarker = (name: Uint8Array): boolean => Buffer.from(name).toString() === "__gnu_lto_slim";
  const member = members.find(
    ({ summary, indexedNames }) =>
      isForeignCode(summary) && summary.symbolsUnread && (indexedNames()?.some(isMarker) ?? true),
  );
  return member && { member, why: "undescribed" };
}

const OPENINGS: Record<Unlinkable["why"], string> = {
  needed: "the member is needed, but it",
  undescribed: "no index says whether the member is needed, but it",
  present: "it",
};

export function describeUnlinkable({ member, why }: Unlinkable): string {
  const { summary } = member;
  const isForRenaming = summary.format !== undefined && !canPrelink(summary);
  const obstacle = isForRenaming ? "whose symbols cannot be renamed" : "which the built-in linker cannot link";
  return `${OPENINGS[why]} is ${describeKind(summary)}, ${obstacle}`;
}

export function unlinkableError(unlinkable: Unlinkable, firstRemedy = "Drop --linker builtin"): ArweldError {
  const { place, summary } = unlinkable.member;
  return new ArweldError("unlinkable-member", {
    place,
    reason: describeUnlinkable(unlinkable),
    remedy: `${leadOfRemedy(summary, firstRemedy)} it out with --exclude, or ${REPACK_INSTEAD}.`,
  });
}

function leadOfRemedy(summary: MemberSummary, compiling: string): string {
  if (isLto(summary)) return `${compiling}, build it as a native object (without -flto), leave`;
  if (summary.kind === "data") return "Leave";
  return `Build it without ${summary.kind === "msvc-ltcg" ? "/GL" : "-flto"}, leave`;
}

/** Says what was left out that its owner might miss. */
export function describeLeftOut(leftOut: readonly LoadedMember[]): Diagnostic[] {
  const initializers = leftOut.filter(({ summary }) => summary.hasInitializers).map(({ place }) => place);
  const unlinkable = leftOut
    .filter(({ summary }) => summary.kind !== "object")
    .map(({ place, summary }) => `${place} (${describeKind(summary)})`);
  const notes: Diagnostic[] = [];
  if (initializers.length > 0) {
    notes.push(
      note("initializers-left-out", {
        ...listing("nothing needs these members, so they are left out with their static initializers", initializers),
        remedy: "To keep one, name it with --force-load or in the order file.",
      }),
    );
  }
  if (unlinkable.length > 0) {
    notes.push(
      note("members-not-linkable", {
        ...listing("these members cannot be linked, and are left out since no symbol leads to them", unlinkable),
        remedy: "If one must be in, build it as a native object; --exclude silences this note.",
      }),
    );
  }
  return notes;
}
