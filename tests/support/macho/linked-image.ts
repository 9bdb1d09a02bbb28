import { readFile } from "node:fs/promises";
import { symbols, type ListedSymbol } from "../symbols.js";
import { runTool } from "../tools.js";
import { sections, type ListedSection } from "./sections.js";

/** What lies at an address in a linked program. */
export class LinkedImage {
  private constructor(
    private readonly bytes: Buffer,
    private readonly sections: readonly ListedSection[],
    private readonly symbols: readonly ListedSymbol[],
    private readonly gotNames: ReadonlyMap<number, string>,
  ) {}

  static async read(path: string): Promise<LinkedImage> {
    const indirect = await runTool("llvm-objdump", ["--macho", "--indirect-symbols", path]);
    const slots = [...indirect.matchAll(/^(0x\w+) +\d+ (.+)$/gm)].map(([, at, name]) => [Number(at), name] as const);
    return new LinkedImage(await readFile(path), await sections(path), await symbols(path), new Map(slots));
  }

  /** The address of the Mach header. */
  get base(): number {
    return this.sections[0].address - this.sections[0].offset;
  }

  get isArm64(): boolean {
    return this.bytes.readUInt32LE(4) === 0x0100000c;
  }

  /** The symbols in __text, in address order. */
  get functions(): ListedSymbol[] {
    const text = this.sections.find(({ name }) => name === "__TEXT,__text")!;
    return this.symbols.filter(({ address }) => contains(text, address));
  }

  /** From an address to the end of its section. */
  bytesAt(address: number): Buffer {
    const section = this.sections.find((candidate) => contains(candidate, address));
    if (!section) throw new Error(`No section holds the address 0x${address.toString(16)}`);
    return this.bytes.subarray(section.offset + address - section.address, section.offset + section.size);
  }

  /** The name of the symbol that a GOT slot leads to, whether it is imported or in the image. */
  pointee(slot: number): string {
    const name = this.gotNames.get(slot) ?? this.nameAt(Number(this.bytesAt(slot).readBigUInt64LE()));
    if (!name) throw new Error(`The pointer at 0x${slot.toString(16)} leads to no symbol`);
    return name;
  }

  private nameAt(address: number): string | undefined {
    return this.symbols.find((symbol) => symbol.type !== "U" && symbol.address === address)?.name;
  }
}

function contains(section: ListedSection, address: number): boolean {
  return address >= section.address && address < section.address + section.size;
}
