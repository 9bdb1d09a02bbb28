import { getSystemErrorMap } from "node:util";
import { ArweldError } from "../messages/errors.js";

const RENAME_AS_UTF8 = "Rename the file or folder, or run arweld inside that folder and give a relative path.";

/** Node reads arguments and file names as UTF-8, and puts U+FFFD where they are not. Such a path names another file. */
export function mayBeMisread(path: string): boolean {
  return path.includes("\ufffd");
}

/** The error for a path that `mayBeMisread` and that names nothing. */
export function misreadPath(code: "unreadable-file" | "unwritable-output", place: string): ArweldError {
  return new ArweldError(code, { place, reason: "the path is not valid UTF-8", remedy: RENAME_AS_UTF8 });
}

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
  if (isAboutMisreadPath(error)) return misreadPath("unreadable-file", place);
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
  if (isAboutMisreadPath(error)) return misreadPath("unwritable-output", place);
  return new ArweldError("unwritable-output", {
    place,
    reason: `cannot write the output: ${reason}`,
    remedy: "Check that the path names a file in a folder that exists, is writable and has room.",
  });
}

/** The error to throw for a failed call that no step expected, such as asking for a working folder that is gone. */
export function systemFailure(error: unknown): unknown {
  const { syscall, path } = (error ?? {}) as Partial<NodeJS.ErrnoException>;
  if (syscall !== "uv_cwd") return path === undefined ? error : readFailure(error, path, "it");
  return new ArweldError("unreadable-file", {
    reason: `cannot find the working folder: ${systemReason(error)}`,
    remedy: "It may have been deleted: change to a folder that exists.",
  });
}

function isAboutMisreadPath(error: unknown): boolean {
  return errorCodeOf(error) === "ENOENT" && mayBeMisread((error as NodeJS.ErrnoException).path ?? "");
}
