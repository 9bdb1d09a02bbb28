// Searches of sorted lists. `firstWhere` is the general form. The others take no callback, so that a caller that runs
// once for every symbol or relocation makes no closure.

/** The first index below `count` from which `holds` is true, or `count`. */
export function firstWhere(count: number, holds: (index: number) => boolean): number {
  let low = 0;
  let high = count;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * The index of the first number that is at least `value`, or the count. `items` may hold records of `stride` numbers
 * each; the search is then by the number at `field`, and the index is that of a record.
 */
export function firstAtLeast(items: ArrayLike<number>, value: number, stride = 1, field = 0): number {
  let low = 0;
  let high = items.length / stride;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (items[middle * stride + field] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The same for a list of indexes into `keys`, sorted by their keys. Returns a place in `indexes`. */
export function firstKeyAtLeast(indexes: readonly number[], keys: Int32Array, value: number): number {
  let low = 0;
  let high = indexes.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (keys[indexes[middle]] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
