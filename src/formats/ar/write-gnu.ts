import { alignUp } from "../align.js";
import { dataViewOf, writeWord } from "../bytes.js";
import { HEADER_SIZE, memberHeader, NAME_FIELD_SIZE } from "./header.js";
import {
  type ArchivePlan,
  type MemberFrame,
  type MemberOutline,
  planArchive,
  symbolTotals,
  type TableWriter,
} from "./plan.js";

export function planGnuArchive(members: readonly MemberOutline[]): ArchivePlan {
  const { frames, nameTable } = planMembers(members, "/\n");
  return planArchive(members, frames, gnuTables(members, nameTable));
}

/** `terminator` ends each name in the table of long names. */
export function planMembers(
  members: readonly MemberOutline[],
  terminator: string,
): { frames: MemberFrame[]; nameTable: Uint8Array } {
  const { fields, nameTable } = planNames(members, terminator);
  const frames = members.map(({ size }, i) => ({
    header: Buffer.from(memberHeader(fields[i], size)),
    padding: size % 2,
  }));
  return { frames, nameTable };
}

export function gnuTables(members: readonly MemberOutline[], nameTable: Uint8Array): TableWriter {
  const { count, namesSize } = symbolTotals(members);
  const indexSize = (width: number): number => alignUp(width * (count + 1) + namesSize, 2);
  return {
    size: (width) => HEADER_SIZE + indexSize(width) + nameTable.length,
    write: (width, headerOffsets) => [
      Buffer.from(memberHeader(width === 8 ? "/SYM64/" : "/", indexSize(width), "0")),
      offsetTable(members, headerOffsets, count, width),
      ...members.map((member) => member.symbols.bytes),
      new Uint8Array(namesSize % 2),
      nameTable,
    ],
  };
}

function offsetTable(
  members: readonly MemberOutline[],
  headerOffsets: readonly number[],
  count: number,
  width: number,
): Uint8Array {
  const table = new Uint8Array(width * (count + 1));
  const view = dataViewOf(table);
  writeWord(view, 0, width, count, false);
  let at = width;
  members.forEach(({ symbols }, member) => {
    for (let i = 0; i < symbols.count; i++, at += width) writeWord(view, at, width, headerOffsets[member], false);
  });
  return table;
}

function planNames(members: readonly MemberOutline[], terminator: string): { fields: string[]; nameTable: Uint8Array } {
  const lines: string[] = [];
  let size = 0;
  const fields = members.map(({ name }) => {
    if (name.length < NAME_FIELD_SIZE && /^\w[\w.+-]*$/.test(name)) return `${name}/`;
    // A newline would end the entry early.
    const line = name.replaceAll("\n", "_") + terminator;
    const field = `/${size}`;
    lines.push(line);
    size += Buffer.byteLength(line);
    return field;
  });
  if (size === 0) return { fields, nameTable: new Uint8Array(0) };
  const table = memberHeader("//", alignUp(size, 2), "0") + lines.join("") + "\n".repeat(size % 2);
  return { fields, nameTable: Buffer.from(table) };
}
