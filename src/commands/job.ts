// What a command holds while it takes libraries through the stages.
import type { Diagnostic } from "../messages/diagnostics.js";
import { ProgressMeter } from "../messages/progress.js";
import { warnOfEmptyFile } from "../options/empty-options.js";
import type { SelectionSettings } from "../options/selection-options.js";
import { type OrderEntry, readOrderFile } from "../order/order-file.js";
import { type HidingPolicy, readHidingPolicy } from "../resolve/hiding-policy.js";
import type { WorkerPool } from "../workers/pool.js";
import { withPool } from "./with-pool.js";

export interface Job<Settings extends SelectionSettings = SelectionSettings> {
  readonly settings: Settings;
  /** Undefined if there is no order file. */
  readonly order: readonly OrderEntry[] | undefined;
  readonly hiding: HidingPolicy;
  readonly pool: WorkerPool;
  readonly progress: ProgressMeter;
  /** About the options and their files. */
  readonly diagnostics: readonly Diagnostic[];
}

/** Reads the files that select members, so that their faults show before any library is read, and then runs `work`. */
export function withJob<Settings extends SelectionSettings, T>(
  settings: Settings,
  work: (job: Job<Settings>) => Promise<T>,
): Promise<T> {
  const progress = new ProgressMeter(settings.onProgress);
  return withPool(settings, progress, async (pool) => {
    progress.enter("extract");
    const hiding = await readHidingPolicy(settings);
    const order = settings.orderFile === undefined ? undefined : await readOrderFile(settings.orderFile);
    const ofOrder = await warnOfEmptyFile("--order-file", settings.orderFile, order?.length ?? 0);
    return work({ settings, order, hiding, pool, progress, diagnostics: [...hiding.diagnostics, ...ofOrder] });
  });
}
