/** Like `Promise.all`, but the error is the first in the list, not the first in time, so it is the same in every run. */
export async function allInOrder<T>(promises: readonly Promise<T>[]): Promise<T[]> {
  const results = await Promise.allSettled(promises);
  return results.map((result) => {
    if (result.status === "rejected") throw result.reason;
    return result.value;
  });
}
