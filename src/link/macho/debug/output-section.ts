// One object's contribution to one debug section. It is either copied and patched in place, or written anew.
import { firstAtLeast } from "../../../collections/binary-search.js";
import { DWARF_SECTIONS, type DwarfSectionName } from "../../../formats/dwarf/constants.js";
import { DwarfWriter } from "../../../formats/dwarf/writer.js";
import { isExtern, RELOC_UNSIGNED, relocationInfo, symbolnumOf, widthOf } from "../../../formats/macho/relocations.js";
import type { MachOObject } from "../../../formats/macho/read.js";
import type { DeadAtoms } from "../live/dead-atoms.js";
import { DROPPED, type OffsetMap } from "../offset-map.js";
import { Patches } from "../patches.js";
import type { PlannedSymbols } from "../planned-symbols.js";
import type { AddressMap, AddressRun } from "./address-map.js";
import type { InputDwarfSection } from "./input-dwarf.js";

/** What planning has decided about an object's code and data. */
export interface PlannedCode {
  readonly object: MachOObject;
  readonly maps: readonly OffsetMap[];
  readonly addresses: AddressMap;
  readonly planned: PlannedSymbols;
  readonly dead: DeadAtoms | undefined;
}

/** The sections that hold distances between functions. They are written anew when those change. */
const REBUILT = new Set<DwarfSectionName>(["line", "ranges", "rnglists", "loc", "loclists"]);

/** Fields are given by their offsets in the contribution. */
export class OutputDwarfSection {
  /** Unlike those of code and data, these relocations are collected in ascending order. */
  readonly patches = new Patches();
  /** By target: the fields that must gain the offset of this object's contribution to that section. */
  readonly offsetFields = Object.fromEntries(DWARF_SECTIONS.map((name) => [name, []] as unknown[])) as Record<
    DwarfSectionName,
    number[]
  >;
  readonly isRebuilt: boolean;
  /** Holds the contents if the section is rebuilt. */
  readonly writer = new DwarfWriter();
  /** The address fields that hold the end of something, and so move with the byte before that address. */
  readonly endFields = new Set<number>();
  private readonly replacedFields = new Set<number>();

  constructor(
    readonly name: DwarfSectionName,
    readonly input: InputDwarfSection,
    private readonly code: PlannedCode,
  ) {
    this.isRebuilt = code.addresses.rearranged && REBUILT.has(name);
  }

  /** Gives a field of a copied section a small value, and no relocation. */
  replace(at: number, width: number, value: number): void {
    this.replacedFields.add(at);
    // A fixup's constant has only 32 bits, so a 64-bit field is changed half by half.
    this.patches.fix(at, 4, value - this.input.reader.peek(at, 4));
    if (width === 8) this.patches.fix(at + 4, 4, -this.input.reader.peek(at + 4, 4));
  }

  /** Plans the relocations of a section that is copied, except those of replaced fields. */
  planAddresses(): void {
    this.input.addressFields.forEach((at, field) => {
      if (!this.replacedFields.has(at)) this.planAddress(field, at);
    });
  }

  /** Appends the new address of a place in `run`, or of its end. */
  writeAddress(run: AddressRun, address: number): void {
    const width = this.code.object.pointerSize;
    this.patches.relocate(this.writer.size, relocationInfo(RELOC_UNSIGNED, width), run.part);
    this.patches.fix(this.writer.size, width, 0, run.part);
    this.writer.unsigned(run.offset + address - run.start, width);
  }

  /** Appends some of the input, with the addresses in it. */
  copy(start: number, end: number): void {
    const { addressFields, relocationInfos, reader } = this.input;
    const first = firstAtLeast(addressFields, start);
    for (let field = first; field < addressFields.length && addressFields[field] < end; field++) {
      if (addressFields[field] + widthOf(relocationInfos[field]) > end)
        throw reader.malformed("has a stray relocation");
      this.planAddress(field, this.writer.size + addressFields[field] - start);
    }
    this.writer.copy(reader.contents, start, end);
  }

  private planAddress(field: number, at: number): void {
    const { object, maps, addresses, planned, dead } = this.code;
    const source = this.input.addressFields[field];
    const info = this.input.relocationInfos[field];
    if (isExtern(info) && !dead?.hasSymbol(symbolnumOf(info))) {
      return this.patches.relocate(at, info, planned.target(symbolnumOf(info)));
    }

    const section = symbolnumOf(info) - 1;
    const address = this.input.reader.peek(source, widthOf(info));
    const owner = isExtern(info) ? DROPPED : addresses.owningOffset(section, address, this.endFields.has(source));
    if (owner === DROPPED) return this.patches.fix(at, widthOf(info), this.tombstone - address);
    const part = maps[section].partOf(owner);
    this.patches.relocate(at, info, part);
    this.patches.fix(at, widthOf(info), maps[section].map(owner) - (object.sections[section].address + owner), part);
  }

  /**
   * The address that LLVM writes for code that is gone. It is -1, except in the lists before DWARF 5, where -1 would
   * select a base address.
   */
  private get tombstone(): number {
    return this.name === "ranges" || this.name === "loc" ? -2 : -1;
  }
}
