import type { ProgressListener } from "../index.js";
import { withCleanUp } from "../messages/abort.js";
import type { Invocation } from "./command.js";
import { ProgressLine } from "./progress-line.js";

/** Runs a job, and shows its progress if a person is watching. */
export async function withProgress<T>(
  { quiet, signal }: Invocation,
  job: (onProgress: ProgressListener) => Promise<T>,
): Promise<T> {
  const watched = !quiet && process.stderr.isTTY && process.env.TERM !== "dumb" && process.env.CI === undefined;
  const line = watched
    ? new ProgressLine((await import("yocto-spinner")).default({ handleSignals: false }))
    : undefined;
  let guarded: Promise<unknown> | undefined;
  const running = job((progress) => {
    line?.note(progress);
    // Once it reads members, a job may start a linker in a temporary folder, and the toolchain does not say when.
    if (progress.tasks > 0) guarded ??= withCleanUp(signal, () => running).catch(() => undefined);
  });
  try {
    return await running;
  } finally {
    line?.stop();
    await guarded;
  }
}
