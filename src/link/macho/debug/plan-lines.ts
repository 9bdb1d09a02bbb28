// Plans an object's line tables. They are copied as they are, unless functions were dropped or moved.
import { LineRows } from "../../../formats/dwarf/line-program.js";
import { type LineTable, readLineTable } from "../../../formats/dwarf/line-table.js";
import type { AddressMap, AddressRun } from "./address-map.js";
import type { OutputDwarf } from "./output-dwarf.js";
import type { OutputDwarfSection } from "./output-section.js";

export function planLineTables(dwarf: OutputDwarf): void {
  const { line } = dwarf.sections;
  const { reader } = line.input;
  for (reader.offset = 0; !reader.atEnd;) {
    const shift = line.isRebuilt ? line.writer.size - reader.offset : 0;
    const table = readLineTable(reader, (at, target) => dwarf.relocateOffset(line, at, target, shift));
    dwarf.lineTables.set(table.start, table.start + shift);
    if (line.isRebuilt) rebuildTable(line, table, dwarf.code.addresses);
    reader.offset = table.end;
  }
}

/**
 * A sequence advances from one function to the next by a fixed distance, which no longer holds. So each run of code
 * that stayed together gets a sequence of its own, within which the opcodes are copied unchanged.
 */
function rebuildTable(line: OutputDwarfSection, table: LineTable, addresses: AddressMap): void {
  const { writer } = line;
  const { reader } = line.input;
  const start = writer.size;
  writer.copy(reader.contents, table.start, table.programStart);

  const rows = new LineRows(reader, table);
  /** The run that the sequence being written covers. */
  let run: AddressRun | undefined;
  let lastAddress = 0;
  for (let opcodesStart = reader.offset; rows.next(); opcodesStart = reader.offset) {
    const { address, endsSequence } = rows;
    if (run !== undefined && !rows.isAbsolute && address < run.end + (endsSequence ? 1 : 0)) {
      writer.copy(reader.contents, opcodesStart, reader.offset);
      if (endsSequence) run = undefined;
    } else {
      if (run !== undefined) rows.endSequence(writer, Math.max(0, Math.min(address, run.end) - lastAddress));
      const next = endsSequence ? undefined : addresses.runAt(address);
      if (next !== undefined) rows.startSequence(writer, () => line.writeAddress(next, address));
      run = next;
    }
    lastAddress = address;
  }
  if (run !== undefined) rows.endSequence(writer, run.end - lastAddress);
  writer.closeUnit(start);
}
