import { bufferOf } from "../bytes.js";
import { Cursor } from "../cursor.js";

const MAX_INDEX = 0x7fffffff;

/** Reads the fields that WebAssembly's sections are made of. */
export class WasmCursor extends Cursor {
  constructor(
    private readonly file: Uint8Array,
    private readonly filePlace: string,
    start: number,
    end: number,
    what = "a WebAssembly section",
  ) {
    super(file, filePlace, what, start, end);
  }

  /** A number for an Int32Array. One that is too large stays so, and fails the check of its range. */
  index(): number {
    return Math.min(this.uleb128(), MAX_INDEX);
  }

  /** Steps over a size and that many bytes, and returns where those start. */
  skipSized(): number {
    const size = this.uleb128();
    this.skip(size);
    return this.offset - size;
  }

  /** The contents of a section or a subsection. */
  part(): WasmCursor {
    return new WasmCursor(this.file, this.filePlace, this.skipSized(), this.offset);
  }

  name(): Uint8Array {
    return this.file.subarray(this.skipSized(), this.offset);
  }

  text(): string {
    return bufferOf(this.name()).toString();
  }

  /** Reads a count, and then that many entries. */
  vector<T>(readEntry: () => T): T[] {
    const entries: T[] = [];
    for (let count = this.uleb128(); count > 0; count--) entries.push(readEntry());
    return entries;
  }
}
