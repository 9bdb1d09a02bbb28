// The frame of every job that reads libraries.
import { throwIfAborted } from "../messages/abort.js";
import type { ProgressMeter } from "../messages/progress.js";
import { WorkerPool } from "../workers/pool.js";
import { hostFailure } from "./host-failures.js";
import { workerFile } from "./package-layout.js";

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
    throw hostFailure(error);
  } finally {
    await pool.close();
  }
}
