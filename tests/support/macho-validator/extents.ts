/** A named range of addresses or of file offsets. */
export interface Extent {
  name: string;
  start: number;
  size: number;
}

export function contains(outer: Extent, start: number, size: number): boolean {
  return start >= outer.start && start + size <= outer.start + outer.size;
}

/** Describes each extent that begins inside an earlier one. */
export function overlaps(extents: Extent[]): string[] {
  const found: string[] = [];
  let furthest: Extent | undefined;
  for (const extent of extents.filter(({ size }) => size > 0).sort((a, b) => a.start - b.start)) {
    const end = furthest ? furthest.start + furthest.size : 0;
    if (furthest && extent.start < end) found.push(`${extent.name} overlaps ${furthest.name}`);
    if (extent.start + extent.size > end) furthest = extent;
  }
  return found;
}
