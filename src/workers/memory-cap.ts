// Whether the process runs under `ulimit -v` or `ulimit -d`.
import { readFileSync } from "node:fs";
import { errorCodeOf } from "../io/file-errors.js";

/**
 * A worker reserves hundreds of megabytes of addresses. If V8 cannot get them it aborts the whole process, and if it
 * can, the job may lack them later. So under a cap no worker is safe. Only Linux is asked, since macOS enforces neither.
 */
export function isMemoryCapped(): boolean {
  if (process.platform !== "linux") return false;
  try {
    return /^Max (?:address space|data size) +\d/m.test(readFileSync("/proc/self/limits", "latin1"));
  } catch (error) {
    if (errorCodeOf(error) === undefined) throw error;
    return false;
  }
}
