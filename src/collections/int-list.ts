const NO_ITEMS: Int32Array = new Int32Array(0);
const MIN_CAPACITY = 16;

/** A list of 32-bit integers that grows. */
export class IntList {
  /** Replaced as the list grows. */
  items = NO_ITEMS;
  length = 0;

  constructor(private readonly allocate = (length: number): Int32Array => new Int32Array(length)) {}

  push(value: number): void {
    const at = this.extend(1);
    this.items[at] = value;
  }

  /** Adds items for the caller to set, and returns the index of the first. */
  extend(count: number): number {
    const at = this.length;
    if (at + count > this.items.length) this.reserve(Math.max(at, count, MIN_CAPACITY));
    this.length = at + count;
    return at;
  }

  /** Makes room for this many more items. */
  reserve(count: number): void {
    if (this.length + count <= this.items.length) return;
    const larger = this.allocate(this.length + count);
    if (this.length > 0) larger.set(this.view());
    this.items = larger;
  }

  view(): Int32Array {
    return this.length === 0 ? NO_ITEMS : this.items.subarray(0, this.length);
  }
}
