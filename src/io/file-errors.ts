import { getSystemErrorMap } from "node:util";
import { ArweldError } from "../messages/errors.js";

/** The operating system's words for a failed call, or undefined if `error` is something else, such as a bug. */
function systemReason(error: unknown): string | undefined {
  if (!(error instanceof Error && "errno" in error && typeof error.errno === "number")) return undefined;
  return getSystemErrorMap().get(error.errno)?.[1] ?? error.message;
}

/** "ENOENT" or the like, or undefined if `error` is not a failed call to the operating system. */
export function errorCodeOf(error: unknown): string | undefined {
  return systemReason(error) === undefined ? undefined : (error as NodeJS.ErrnoException).code;
}

/** The error to throw for a failed read. `what` names the file's role: "the order file". */
export function readFailure(error: unknown, place: string, what: string): unknown {
  const reason = systemReason(error);
  if (reason === undefined) return error;
  return new ArweldError("unreadable-file", {
    place,
    reason: `cannot read ${what}: ${reason}`,
    remedy: "Check the path and the file's permissions.",
  });
}

/** The error to throw for a failed write of the output. */
export function writeFailure(error: unknown, place: string): unknown {
  const reason = systemReason(error);
  if (reason === undefined) return error;
  return new ArweldError("unwritable-output", {
    place,
    reason: `cannot write the output: ${reason}`,
    remedy: "Check that the path names a file in a folder that exists, is writable and has room.",
  });
}
