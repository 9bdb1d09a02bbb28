// Gives every table its offset in the file, and encodes the parts that belong to no one object: the ELF header, the
// synthetic sections, the global symbols and the last section headers.
import { alignUp } from "../../formats/align.js";
import { TWO_TO_32 } from "../../formats/bytes.js";
import * as C from "../../formats/elf/constants.js";
import { layoutsFor } from "../../formats/elf/layouts.js";
import type { ElfTarget } from "../../formats/elf/machine.js";
import { MAX_ELF32_SYMBOLS, RelocationFormat } from "../../formats/elf/relocations.js";
import { EXTENDED_INDEX_SIZE, SymbolWriter } from "../../formats/elf/symbol-table.js";
import {
  type AbiFields,
  encodeFileHeader,
  type SectionHeader,
  SectionHeaderWriter,
} from "../../formats/elf/write-headers.js";
import { ArweldError, KEEP_APART_INSTEAD } from "../../messages/errors.js";
import { fileAlignment } from "./copied-sections.js";
import { type JoinedSection, joinedSectionSymbol, type Layout, type SyntheticSection } from "./layout.js";
import type { OutputGlobals } from "./output-globals.js";

/** Where each table starts. */
export interface FileOffsets {
  readonly bodies: number;
  readonly joined: readonly { readonly contents: number; readonly relocations: number }[];
  readonly symbols: number;
  /** Undefined if every section's number fits in `st_shndx`. */
  readonly extendedIndexes?: number;
  readonly symbolNames: number;
  readonly sectionNames: number;
  readonly headers: number;
}

/** What the writer of an object must know of the file around it. */
export interface FileContext {
  readonly offsets: FileOffsets;
  readonly symbolTableIndex: number;
  /** The offset in `.shstrtab` of ".group", which is the name of every group. */
  readonly groupName: number;
  /** The output's `e_flags`. */
  readonly flags: number;
}

export interface FilePlan {
  readonly size: number;
  readonly context: FileContext;
  /** The bytes that no worker writes. */
  readonly parts: readonly (readonly [offset: number, bytes: Uint8Array])[];
}

/** `.symtab`, `.strtab` and `.shstrtab`. */
const FIXED_TABLE_COUNT = 3;

type Header = Partial<Omit<SectionHeader, "name" | "offset">> & Pick<SectionHeader, "type" | "size">;

/** Places the sections that follow the objects' own, one after another. */
class TrailingSections {
  readonly headers: SectionHeader[] = [];
  private readonly names = new Map<string, number>();

  constructor(
    public end: number,
    public namesEnd: number,
  ) {}

  nameOffset(name: string): number {
    if (!this.names.has(name)) {
      this.names.set(name, this.namesEnd);
      this.namesEnd += Buffer.byteLength(name) + 1;
    }
    return this.names.get(name) ?? 0;
  }

  /** Returns the section's offset. */
  add(name: string, header: Header): number {
    const { type, size, flags = 0, highFlags = 0, link = 0, info = 0, alignment = 1, entrySize = 0 } = header;
    const offset = alignUp(this.end, fileAlignment(alignment));
    this.end = offset + (type === C.SHT_NOBITS ? 0 : size);
    this.headers.push({
      name: this.nameOffset(name),
      type,
      flags,
      highFlags,
      offset,
      size,
      link,
      info,
      alignment,
      entrySize,
    });
    return offset;
  }

  encodeNames(): Uint8Array {
    return Buffer.from([...this.names.keys()].map((name) => `${name}\0`).join(""));
  }
}

export function planFile(
  target: ElfTarget,
  abi: AbiFields,
  layout: Layout,
  globals: OutputGlobals,
  synthetic: readonly SyntheticSection[],
): FilePlan {
  const { ehdr, shdr, sym } = layoutsFor(target.wordSize);
  const { end } = layout;
  const { symbolCount } = globals;
  const symbolTableIndex = end.firstSection + synthetic.length;
  // The last sections are .symtab, then .symtab_shndx if some index does not fit in st_shndx, .strtab and .shstrtab.
  const extended = symbolTableIndex + FIXED_TABLE_COUNT >= C.SHN_LORESERVE;
  const symbolNamesIndex = symbolTableIndex + (extended ? 2 : 1);
  const sectionNamesIndex = symbolNamesIndex + 1;
  const sectionCount = sectionNamesIndex + 1;
  const bodies = alignUp(ehdr.size, layout.bodyAlignment);
  const trailing = new TrailingSections(bodies + end.bodyOffset, end.sectionNamesStart);

  const groupName = trailing.nameOffset(".group");
  const joined = layout.joined.map((section) => addJoined(trailing, section, symbolTableIndex, target));
  const syntheticParts = synthetic.map(({ name, contents, size = contents.length, linksToSymbols, ...header }, i) => {
    const link = linksToSymbols ? symbolTableIndex : 0;
    const info = header.flags & C.SHF_INFO_LINK ? end.firstSection + i - 1 : 0;
    return [trailing.add(name, { ...header, size, link, info }), contents] as const;
  });
  const table = (type: number, entrySize: number, alignment: number): Header => ({
    type,
    entrySize,
    alignment,
    size: symbolCount * entrySize,
  });
  const symbols = trailing.add(".symtab", {
    ...table(C.SHT_SYMTAB, sym.size, target.wordSize),
    link: symbolNamesIndex,
    info: globals.firstGlobal,
  });
  const indexTable = { ...table(C.SHT_SYMTAB_SHNDX, EXTENDED_INDEX_SIZE, EXTENDED_INDEX_SIZE), link: symbolTableIndex };
  const extendedIndexes = extended ? trailing.add(".symtab_shndx", indexTable) : undefined;
  const symbolNamesSize = end.symbolNamesStart + globals.names.length;
  const symbolNames = trailing.add(".strtab", { type: C.SHT_STRTAB, size: symbolNamesSize });
  // This table holds its own name, which must be in it before it is measured.
  trailing.nameOffset(".shstrtab");
  const sectionNames = trailing.add(".shstrtab", { type: C.SHT_STRTAB, size: trailing.namesEnd });
  const headers = alignUp(trailing.end, target.wordSize);
  const size = headers + sectionCount * shdr.size;
  requireFit(target, size, symbolCount, Math.max(symbolNamesSize, trailing.namesEnd));

  const file = encodeFileHeader(target, {
    ...abi,
    headersOffset: headers,
    sectionCount,
    sectionNamesIndex,
  });
  const leading = joinedSectionSymbols(layout.joined, target);
  const parts: FilePlan["parts"] = [
    [0, file.header],
    ...syntheticParts,
    [symbols, leading.records],
    [symbols + end.firstSymbol * sym.size, globals.records],
    ...(extendedIndexes === undefined
      ? []
      : ([
          [extendedIndexes, leading.extendedIndexes],
          [extendedIndexes + end.firstSymbol * EXTENDED_INDEX_SIZE, globals.extendedIndexes],
        ] as const)),
    [symbolNames + end.symbolNamesStart, globals.names],
    [sectionNames + end.sectionNamesStart, trailing.encodeNames()],
    [headers, file.firstSection],
    [size - trailing.headers.length * shdr.size, encodeHeaders(trailing.headers, target)],
  ];
  const offsets = { bodies, joined, symbols, extendedIndexes, symbolNames, sectionNames, headers };
  return { size, parts, context: { offsets, symbolTableIndex, groupName, flags: abi.flags } };
}

function addJoined(
  trailing: TrailingSections,
  section: JoinedSection,
  symbolTableIndex: number,
  target: ElfTarget,
): FileOffsets["joined"][number] {
  const link = section.type === C.SHT_LLVM_CALL_GRAPH_PROFILE ? symbolTableIndex : 0;
  const contents = trailing.add(section.name, { ...section, link });
  if (section.relocationCount === 0) return { contents, relocations: 0 };
  const { entrySize } = new RelocationFormat(target, section.hasAddends);
  const relocations = trailing.add((section.hasAddends ? ".rela" : ".rel") + section.name, {
    type: section.hasAddends ? C.SHT_RELA : C.SHT_REL,
    flags: C.SHF_INFO_LINK | (section.flags & C.SHF_EXCLUDE),
    size: section.relocationCount * entrySize,
    link: symbolTableIndex,
    info: section.index,
    alignment: target.wordSize,
    entrySize,
  });
  return { contents, relocations };
}

/** The start of the symbol table: the empty symbol, then one for each joined section. */
function joinedSectionSymbols(
  joined: readonly JoinedSection[],
  target: ElfTarget,
): { records: Uint8Array; extendedIndexes: Uint8Array } {
  const records = new Uint8Array((1 + joined.length) * layoutsFor(target.wordSize).sym.size);
  const extendedIndexes = new Uint8Array((1 + joined.length) * EXTENDED_INDEX_SIZE);
  const writer = new SymbolWriter(records, extendedIndexes, target);
  joined.forEach(({ index }, i) =>
    writer.set(joinedSectionSymbol(i), 0, C.STB_LOCAL, C.STT_SECTION, C.STV_DEFAULT, index),
  );
  return { records, extendedIndexes };
}

function encodeHeaders(headers: readonly SectionHeader[], target: ElfTarget): Uint8Array {
  const bytes = new Uint8Array(headers.length * layoutsFor(target.wordSize).shdr.size);
  const writer = new SectionHeaderWriter(bytes, target);
  headers.forEach((header, i) => writer.set(i, header));
  return bytes;
}

function requireFit({ wordSize }: ElfTarget, size: number, symbolCount: number, largestNameTable: number): void {
  let excess: string | undefined;
  if (largestNameTable >= TWO_TO_32) excess = "4 GiB of names";
  else if (wordSize === 4 && size >= TWO_TO_32) excess = "4 GiB";
  else if (wordSize === 4 && symbolCount > MAX_ELF32_SYMBOLS) excess = "more than 2^24 symbols";
  if (excess === undefined) return;
  throw new ArweldError("limit-exceeded", {
    reason: `the merged object would have ${excess}, which an ELF${8 * wordSize} file cannot hold`,
    remedy: `Split the library in two, or ${KEEP_APART_INSTEAD}.`,
  });
}
