/** Why a job failed. A code keeps its meaning in every release; the wording of a message may improve. */
export type ErrorCode =
  | "usage"
  | "invalid-pattern"
  | "unreadable-file"
  | "invalid-text"
  | "invalid-version-script"
  | "not-a-library"
  | "invalid-bundle"
  | "malformed-input"
  | "unsupported-input"
  | "incompatible-inputs"
  | "missing-architecture"
  | "nothing-to-merge"
  | "nothing-kept"
  | "duplicate-symbol"
  | "name-collision"
  | "undefined-symbol"
  | "no-profile"
  | "unlinkable-member"
  | "missing-tool"
  | "linker-failed"
  | "limit-exceeded"
  | "fatal-warnings"
  | "unwritable-output"
  | "worker-failed"
  | "aborted";

/** The three parts of everything arweld tells its user. */
export interface Message {
  /** A file, `LIB@OBJ`, `file:line` or an option. Absent when the message is about the whole job. */
  readonly place?: string;
  /** What is the matter, as a clause without a full stop. */
  readonly reason: string;
  /** What to do about it, in whole sentences. */
  readonly remedy: string;
}

export function formatMessage({ place, reason, remedy }: Message): string {
  return `${place === undefined ? "" : `${place}: `}${reason}. ${remedy}`;
}

/** The one error that the API throws. */
export class ArweldError extends Error implements Message {
  override readonly name = "ArweldError";
  readonly code: ErrorCode;
  readonly place?: string;
  readonly reason: string;
  readonly remedy: string;

  constructor(code: ErrorCode, message: Message) {
    super(formatMessage(message));
    this.code = code;
    this.place = message.place;
    this.reason = message.reason;
    this.remedy = message.remedy;
  }
}

/** The bytes break their format's rules. */
export function malformed(place: string, reason: string): ArweldError {
  return new ArweldError("malformed-input", {
    place,
    reason,
    remedy: "The file is damaged or cut short: rebuild it or fetch it again.",
  });
}

/** The end of a remedy for what only a prelink stumbles on. `--no-prelink` alone would be refused beside those options. */
export const KEEP_APART_INSTEAD =
  "keep the members apart and hide by renaming: pass --no-prelink, without --prelink, --dead-strip or an order of symbols or sections";

/** The same for a member that can be neither linked nor renamed. */
export const REPACK_INSTEAD =
  "repack: pass --no-prelink, without --prelink, --prefix or the options that hide, strip or lay out symbols";

/** The bytes may be valid, but linking them would be a guess. */
export function unsupported(place: string, what: string): ArweldError {
  return new ArweldError("unsupported-input", {
    place,
    reason: `arweld cannot prelink ${what}`,
    remedy: `Leave the member out with --exclude, or ${KEEP_APART_INSTEAD}.`,
  });
}

export function usage(place: string | undefined, reason: string, remedy: string): ArweldError {
  return new ArweldError("usage", { place, reason, remedy });
}
