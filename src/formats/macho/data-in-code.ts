// The table of `LC_DATA_IN_CODE`, which marks the stretches of code sections that hold data, such as jump tables.
import { dataViewOf } from "../bytes.js";

const ENTRY = { offset: 0, length: 4, kind: 6, SIZE: 8 } as const;

export interface DataInCodeEntry {
  /** The field is called `offset`, but in an object it holds an address. */
  readonly address: number;
  readonly length: number;
  readonly kind: number;
}

export function readDataInCode(table: Uint8Array): DataInCodeEntry[] {
  if (table.length === 0) return [];
  const view = dataViewOf(table);
  const entries: DataInCodeEntry[] = [];
  for (let at = 0; at + ENTRY.SIZE <= table.length; at += ENTRY.SIZE) {
    entries.push({
      address: view.getUint32(at + ENTRY.offset, true),
      length: view.getUint16(at + ENTRY.length, true),
      kind: view.getUint16(at + ENTRY.kind, true),
    });
  }
  return entries;
}

export function encodeDataInCode(entries: readonly DataInCodeEntry[]): Uint8Array {
  const table = new Uint8Array(entries.length * ENTRY.SIZE);
  const view = dataViewOf(table);
  entries.forEach(({ address, length, kind }, i) => {
    const at = i * ENTRY.SIZE;
    view.setUint32(at + ENTRY.offset, address, true);
    view.setUint16(at + ENTRY.length, length, true);
    view.setUint16(at + ENTRY.kind, kind, true);
  });
  return table;
}
