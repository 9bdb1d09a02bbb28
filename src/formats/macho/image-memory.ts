// Reads a linked image's data by address, and follows its pointers as they will be once dyld has fixed them up. A
// pointer that cannot be followed reads as null.
import { malformed } from "../../messages/errors.js";
import { readTable } from "../byte-source.js";
import { bufferOf, NO_BYTES, TWO_TO_32 } from "../bytes.js";
import type { BindTarget } from "./bind-opcodes.js";
import { type ChainedFixups, decodePointer, DYLD_CHAINED_PTR_ARM64E } from "./chained-fixups.js";
import type { StatedSection } from "./file.js";
import type { MachOImage } from "./image.js";
import { fullName, isZerofill } from "./section.js";

/** Where a pointer leads: to an address in the image, or to the symbol that it is bound to. */
export interface ImagePointer {
  readonly address?: number;
  readonly symbol?: string;
}

interface Fixups {
  readonly chained: ChainedFixups | undefined;
  /** By the number that a pointer holds, in an image whose pointers hold one. */
  readonly targets: readonly BindTarget[] | undefined;
  /** In any other: the symbol that each address is bound to. */
  readonly bound: ReadonlyMap<number, string>;
}

export function sectionContents({ source, place }: MachOImage, section: StatedSection): Uint8Array {
  if (isZerofill(section.flags)) return NO_BYTES;
  return readTable(source, section.fileOffset, section.size, place, `section ${fullName(section)}`);
}

export class ImageMemory {
  private readonly base: number;
  private readonly loaded = new Map<StatedSection, Buffer>();
  private readonly strings = new Map<number, string | undefined>();
  private fixups: Fixups | undefined;
  private exportOffsets: ReadonlyMap<string, number | undefined> | undefined;

  constructor(readonly image: MachOImage) {
    this.base = image.baseAddress;
  }

  /** The address of each entry of a section. */
  entriesOf(section: StatedSection, entrySize: number): number[] {
    const length = Math.floor(this.contents(section).length / entrySize);
    return Array.from({ length }, (_, i) => section.address + i * entrySize);
  }

  int32(address: number): number | undefined {
    const bytes = this.from(address);
    return bytes.length < 4 ? undefined : bytes.readInt32LE(0);
  }

  string(address: number | undefined): string | undefined {
    if (address === undefined) return undefined;
    if (!this.strings.has(address)) {
      const bytes = this.from(address);
      const end = bytes.indexOf(0);
      this.strings.set(address, end < 0 ? undefined : bytes.toString("utf8", 0, end));
    }
    return this.strings.get(address);
  }

  pointer(at: number): ImagePointer {
    const { pointerSize, segments } = this.image;
    const { chained, targets, bound } = (this.fixups ??= this.readFixups());
    const bytes = this.from(at);
    if (bytes.length < pointerSize) return {};
    if (bound.has(at)) return this.boundTo(bound.get(at));
    const [low, high] = [bytes.readUInt32LE(0), pointerSize === 8 ? bytes.readUInt32LE(4) : 0];
    if (low === 0 && high === 0) return {};
    if (targets === undefined) return { address: high * TWO_TO_32 + low };
    const segment = segments.findIndex(({ address, size }) => at >= address && at < address + size);
    const format = chained === undefined ? DYLD_CHAINED_PTR_ARM64E : chained.pointerFormat(segment);
    const decoded = format === undefined ? undefined : decodePointer(format, low, high, this.base);
    return decoded === undefined || "address" in decoded
      ? (decoded ?? {})
      : this.boundTo(targets.at(decoded.target)?.name);
  }

  /** With a flat namespace, or for a weak definition, the symbol may be the image's own. */
  private boundTo(symbol: string | undefined): ImagePointer {
    this.exportOffsets ??= new Map(this.image.exports().map(({ name, offset }) => [name, offset]));
    const offset = symbol === undefined ? undefined : this.exportOffsets.get(symbol);
    return { symbol, address: offset === undefined ? undefined : this.base + offset };
  }

  private readFixups(): Fixups {
    const { image } = this;
    const bound = new Map<number, string>();
    const chained = image.chainedFixups();
    if (chained !== undefined) return { chained, targets: chained.targets(), bound };
    const { runs, threaded } = image.binds(false);
    if (threaded) return { chained, targets: runs.map(({ target }) => target), bound };
    let room = image.source.size / image.pointerSize;
    for (const { target, segment, offset, count, stride } of runs) {
      const start = image.segments.at(segment)?.address;
      if (start === undefined || (room -= count) < 0) {
        throw malformed(image.place, `the bind table puts "${target.name}" outside the image`);
      }
      for (let i = 0; i < count; i++) bound.set(start + offset + i * stride, target.name);
    }
    return { chained, targets: undefined, bound };
  }

  /** The bytes from an address to the end of its section. */
  private from(at: number): Buffer {
    const section = this.image.sections.find(({ address, size }) => at >= address && at < address + size);
    return section === undefined ? bufferOf(NO_BYTES) : this.contents(section).subarray(at - section.address);
  }

  private contents(section: StatedSection): Buffer {
    const bytes = this.loaded.get(section) ?? bufferOf(sectionContents(this.image, section));
    this.loaded.set(section, bytes);
    return bytes;
  }
}
