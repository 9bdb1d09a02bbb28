// How a job is cancelled, and how it tells its caller when it has something to clean up.
import { ArweldError } from "./errors.js";

/** Runs work that must be left to end by itself, if need be through the job's `AbortSignal`. */
export type CleanUpGuard = <T>(work: () => Promise<T>) => Promise<T>;

const guards = new WeakMap<AbortSignal, CleanUpGuard>();

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw aborted();
}

/** Stops waiting for a call that cannot be cancelled, such as a write to a pipe that nobody reads. */
export async function unlessAborted<T>(signal: AbortSignal | undefined, call: () => Promise<T>): Promise<T> {
  throwIfAborted(signal);
  let stop = (): void => undefined;
  const stopped = new Promise<never>((_, reject) => (stop = () => reject(aborted())));
  signal?.addEventListener("abort", stop);
  try {
    return await Promise.race([call(), stopped]);
  } finally {
    signal?.removeEventListener("abort", stop);
  }
}

/** Has `guard` run every `withCleanUp` of the job that takes this signal. Only the command line sets one. */
export function guardCleanUp(signal: AbortSignal, guard: CleanUpGuard): void {
  guards.set(signal, guard);
}

/**
 * Marks work that makes a temporary file or starts a program, and removes or ends it before it returns. Anywhere else
 * a signal kills the command outright. Here it must wait for the event loop, so `work` must not hold the thread long.
 */
export function withCleanUp<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
  const guard = signal === undefined ? undefined : guards.get(signal);
  return guard === undefined ? work() : guard(work);
}

function aborted(): ArweldError {
  return new ArweldError("aborted", { reason: "the job was cancelled", remedy: "The output was left as it was." });
}
