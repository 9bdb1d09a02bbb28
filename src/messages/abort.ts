import { ArweldError } from "./errors.js";

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (!signal?.aborted) return;
  throw new ArweldError("aborted", { reason: "the job was cancelled", remedy: "The output was left as it was." });
}
