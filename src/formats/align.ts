/** Uses arithmetic because bit operators would cut offsets to 32 bits. */
export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}
