import { readListFile } from "../io/text/text-file.js";

export interface OrderEntry {
  /** A `LIB@OBJ` name or glob. */
  readonly text: string;
  /** `file:line` */
  readonly place: string;
}

export async function readOrderFile(path: string): Promise<OrderEntry[]> {
  const entries = await readListFile(path, "the order file");
  return entries.map(({ text, place }) => ({ text: text.normalize("NFC"), place }));
}
