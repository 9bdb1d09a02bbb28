import type { ProgressListener } from "../index.js";
import type { Display } from "./command.js";
import { ProgressLine } from "./progress-line.js";

/** Runs a job, and shows its progress if a person is watching. */
export async function withProgress<T>(
  { quiet }: Display,
  job: (onProgress: ProgressListener) => Promise<T>,
): Promise<T> {
  const watched = !quiet && process.stderr.isTTY && process.env.TERM !== "dumb" && process.env.CI === undefined;
  const line = watched
    ? new ProgressLine((await import("yocto-spinner")).default({ handleSignals: false }))
    : undefined;
  try {
    return await job((progress) => line?.note(progress));
  } finally {
    line?.stop();
  }
}
