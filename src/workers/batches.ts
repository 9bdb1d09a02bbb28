/** Large enough that messages cost little, small enough that threads finish together. */
const BATCH_BYTES = 2 ** 21;
const BATCH_ITEMS = 512;

/** Cuts a list into runs that are each worth one task. The cuts do not depend on the number of threads. */
export function batchesOf<T>(items: readonly T[], sizeOf: (item: T) => number): T[][] {
  const batches: T[][] = [];
  let batch: T[] = [];
  let bytes = 0;
  for (const item of items) {
    const size = sizeOf(item);
    if (batches.length === 0 || bytes + size > BATCH_BYTES || batch.length === BATCH_ITEMS) {
      batch = [];
      bytes = 0;
      batches.push(batch);
    }
    batch.push(item);
    bytes += size;
  }
  return batches;
}
