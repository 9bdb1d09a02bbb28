// Writes an edited COFF object: the header and the section table, the sections' contents, then the symbols and their
// names. Contents that did not change stay views of the old object. The string table is new, so no old name is left in it.
import { bufferOf, dataViewOf, NO_BYTES } from "../bytes.js";
import * as C from "./constants.js";
import type { CoffDraft } from "./draft.js";
import { headerOf } from "./sections.js";
import { StringTableBuilder } from "./string-table.js";
import { encodeSymbols } from "./write-symbols.js";

const { SECTION } = C;
/** The most that seven decimal digits can say. */
const MAX_DECIMAL_OFFSET = 9_999_999;
const BASE64_LENGTH = 6;

/** Bytes of a section, and where the field that points to them lies in the section table. */
interface Part {
  readonly bytes: Uint8Array;
  readonly pointer: number;
  readonly isNew: boolean;
}

export function encodeCoff(draft: CoffDraft): Uint8Array[] {
  const { bytes, layout, sections } = draft.object;
  const count = draft.sectionNames.length - 1;
  const head = bufferOf(new Uint8Array(layout.headerSize + count * C.SECTION_HEADER_SIZE));
  head.set(bytes.subarray(0, layout.headerSize + sections.table.length));
  const table = head.subarray(layout.headerSize);

  // The sections' names come first, where their offsets are short enough for every linker.
  const strings = new StringTableBuilder();
  const parts: Part[] = [];
  for (let section = 1; section <= count; section++) {
    writeSectionName(table, headerOf(section), draft.sectionNames[section], strings);
    parts.push(...describeSection(draft, section, table));
  }
  const body = layOut(parts, bytes, table, head.length);
  const lineNumberShift = (section: number): number => {
    const pointer = headerOf(section) + SECTION.PointerToLinenumbers;
    return table.readUInt32LE(pointer) - dataViewOf(sections.table).getUint32(pointer, true);
  };
  const symbols = encodeSymbols(draft, strings, lineNumberShift);

  head.writeUIntLE(count, layout.sectionCount, layout === C.BIG ? 4 : 2);
  head.writeUInt32LE(
    body.reduce((offset, { length }) => offset + length, head.length),
    layout.symbolTable,
  );
  head.writeUInt32LE(draft.symbolCount, layout.symbolCount);
  return [head, ...body, symbols, strings.encode()];
}

function writeSectionName(table: Buffer, at: number, name: string, strings: StringTableBuilder): void {
  let field = name;
  if (name.length > C.SHORT_NAME_SIZE || name.startsWith("/")) {
    const offset = strings.addOnce(name);
    const digitAt = (place: number): string =>
      C.BASE64_DIGITS[Math.floor(offset / 64 ** (BASE64_LENGTH - 1 - place)) % 64];
    field =
      offset <= MAX_DECIMAL_OFFSET
        ? `/${offset}`
        : `//${Array.from({ length: BASE64_LENGTH }, (_, i) => digitAt(i)).join("")}`;
  }
  table.fill(0, at, at + C.SHORT_NAME_SIZE).write(field, at, "latin1");
}

/** Brings the section's header up to date but for its pointers, and returns what those must point to. */
function describeSection(draft: CoffDraft, section: number, table: Buffer): Part[] {
  const { sections } = draft.object;
  const { contents, relocations, flags } = draft.sectionEdits.get(section) ?? {};
  const at = headerOf(section);
  const isBare = relocations === NO_BYTES;
  if (contents !== undefined) table.writeUInt32LE(contents.length, at + SECTION.SizeOfRawData);
  if (flags !== undefined) table.writeUInt32LE(flags, at + SECTION.Characteristics);
  if (isBare) table.fill(0, at + SECTION.NumberOfRelocations, at + SECTION.Characteristics);
  const part = (field: number, edited: Uint8Array | undefined, read: () => Uint8Array): Part => ({
    bytes: edited ?? read(),
    pointer: at + field,
    isNew: edited !== undefined,
  });
  return [
    part(SECTION.PointerToRawData, contents, () => sections.contents(section)),
    part(SECTION.PointerToRelocations, relocations, () => sections.relocations(section)),
    part(SECTION.PointerToLinenumbers, isBare ? NO_BYTES : undefined, () => sections.lineNumbers(section)),
  ];
}

/**
 * Sets the pointers, and returns the bytes that lie from `start` on. Parts that touch or overlap in the old object become
 * one view of it, so an object that loses nothing is written in a few pieces.
 */
function layOut(parts: readonly Part[], old: Uint8Array, table: Buffer, start: number): Uint8Array[] {
  for (const { pointer } of parts) table.writeUInt32LE(0, pointer);
  const filled = parts.filter(({ bytes }) => bytes.length > 0);
  const unchanged = filled.filter(({ isNew }) => !isNew).sort((a, b) => a.bytes.byteOffset - b.bytes.byteOffset);
  const runs: { from: number; to: number; offset: number }[] = [];
  let end = start;
  for (const { bytes, pointer } of unchanged) {
    const from = bytes.byteOffset - old.byteOffset;
    let run = runs.at(-1);
    if (run === undefined || from > run.to) runs.push((run = { from, to: from, offset: end }));
    table.writeUInt32LE(run.offset + from - run.from, pointer);
    run.to = Math.max(run.to, from + bytes.length);
    end = run.offset + run.to - run.from;
  }
  const pieces = runs.map(({ from, to }) => old.subarray(from, to));
  for (const { bytes, pointer } of filled.filter(({ isNew }) => isNew)) {
    table.writeUInt32LE(end, pointer);
    pieces.push(bytes);
    end += bytes.length;
  }
  return pieces;
}
