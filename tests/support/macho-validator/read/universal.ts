const FAT_MAGIC = 0xcafebabe;
const FAT_MAGIC_64 = 0xcafebabf;

export interface Slice {
  cpuType: number;
  cpuSubtype: number;
  offset: number;
  size: number;
  alignment: number;
  bytes: Buffer;
}

export function isUniversal(bytes: Buffer): boolean {
  return bytes.length >= 8 && [FAT_MAGIC, FAT_MAGIC_64].includes(bytes.readUInt32BE(0));
}

export function readUniversal(bytes: Buffer): { headerSize: number; slices: Slice[] } {
  const wide = bytes.readUInt32BE(0) === FAT_MAGIC_64;
  const [width, entrySize] = wide ? [8, 32] : [4, 20];
  const word = (at: number) => (wide ? Number(bytes.readBigUInt64BE(at)) : bytes.readUInt32BE(at));
  const headerSize = 8 + bytes.readUInt32BE(4) * entrySize;
  const slices: Slice[] = [];
  for (let at = 8; at < headerSize; at += entrySize) {
    const offset = word(at + 8);
    const size = word(at + 8 + width);
    slices.push({
      cpuType: bytes.readUInt32BE(at),
      cpuSubtype: bytes.readUInt32BE(at + 4),
      offset,
      size,
      alignment: 2 ** bytes.readUInt32BE(at + 8 + 2 * width),
      bytes: bytes.subarray(offset, offset + size),
    });
  }
  return { headerSize, slices };
}
