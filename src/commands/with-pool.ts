import { systemFailure } from "../io/file-errors.js";
import { throwIfAborted } from "../messages/abort.js";
import type { ProgressMeter } from "../messages/progress.js";
import { WorkerPool } from "../workers/pool.js";

/** Where this code lies in the package: in the API, or in the command's bundle. */
const OUR_FILES = /\/dist\/(?:commands\/with-pool\.js|bundle\/load\.cjs)$/;

interface PoolSettings {
  readonly jobs: number;
  readonly signal?: AbortSignal;
}

/** Gives `work` a pool of threads, which end when it does. */
export async function withPool<T>(
  { jobs, signal }: PoolSettings,
  progress: ProgressMeter | undefined,
  work: (pool: WorkerPool) => Promise<T>,
): Promise<T> {
  throwIfAborted(signal);
  const pool = new WorkerPool(workerFile(), jobs, signal, progress);
  try {
    return await work(pool);
  } catch (error) {
    throw systemFailure(error);
  } finally {
    await pool.close();
  }
}

/**
 * Undefined once a user's bundler has moved this code into a file of theirs. A worker.js beside that file is not ours
 * to run, and a CommonJS bundle has no URL at all.
 */
function workerFile(): URL | undefined {
  const here = import.meta.url as string | undefined;
  return here !== undefined && OUR_FILES.test(here) ? new URL("./worker.js", here) : undefined;
}
