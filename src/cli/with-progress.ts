import type { ProgressListener } from "../index.js";

/** Runs a job, and shows its progress if a person is watching. */
export async function withProgress<T>(quiet: boolean, job: (onProgress: ProgressListener) => Promise<T>): Promise<T> {
  const watched = !quiet && process.stderr.isTTY && process.env.TERM !== "dumb" && process.env.CI === undefined;
  const line = watched ? new (await import("./progress-line.js")).ProgressLine() : undefined;
  try {
    return await job((progress) => line?.note(progress));
  } finally {
    line?.stop();
  }
}
