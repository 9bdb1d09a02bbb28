import { ByteWriter } from "../byte-writer.js";

/** Writes the fields that WebAssembly's sections are made of. */
export class WasmWriter extends ByteWriter {
  /** A name, or whatever else has its size before it. */
  sized(bytes: Uint8Array): void {
    this.uleb128(bytes.length);
    this.copy(bytes, 0, bytes.length);
  }

  /** A section or a subsection, whose contents `write` gives. */
  part(id: number, write: (contents: WasmWriter) => void): void {
    const contents = new WasmWriter();
    write(contents);
    this.byte(id);
    this.sized(contents.bytes);
  }

  vector<T>(entries: readonly T[], writeEntry: (entry: T) => void): void {
    this.uleb128(entries.length);
    for (const entry of entries) writeEntry(entry);
  }
}
