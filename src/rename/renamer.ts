// What the renamer of each format takes and returns. It rewrites one object, on any thread, and decides no name.
import { NO_BYTES } from "../formats/bytes.js";
import type { WindowsToolchain } from "../formats/coff/toolchain.js";
import { type GlobalSymbolData, GlobalSymbols } from "../model/global-symbols.js";
import type { RenamedSymbol } from "../model/stripping.js";
import type { ObjCEdits } from "./objc/objc-edits.js";

/** Bits: what happens to one of an object's global symbols, apart from its name. */
export const Change = {
  /** It must not be exported from the app or from a shared library. References have this too. */
  Conceal: 1 << 0,
  /** A strong definition becomes weak, since a copy of it may come with the app or with another SDK. */
  Yield: 1 << 1,
  /** A strong definition that lost under --allow-multiple-definition. The winner must serve in its place. */
  Lose: 1 << 2,
  /** ELF: it has hidden visibility, but the runtime's shared library must see it, so it becomes protected. */
  Export: 1 << 3,
} as const;

/** The new names of a slice, by the number of the old name, in memory that workers share. */
export interface NewNames {
  /** Each name is followed by a NUL. */
  readonly text: Uint8Array;
  /** One more than there are names. A name that stays takes no room. */
  readonly starts: Int32Array;
}

export interface WindowsFacts {
  /** For an object that does not show its own. */
  readonly toolchain: WindowsToolchain;
  /** The keys of the `/FAILIFMISMATCH` directives that belong to hidden dependencies. */
  readonly privateChecks: ReadonlySet<string>;
}

/** What is the same for every object of a slice. */
export interface SliceEdits {
  readonly prefix: string;
  readonly newNames: NewNames;
  /** The new names of the sections of linker sets, spelled as `SetSection` spells them. */
  readonly sections: ReadonlyMap<string, string>;
  /** The file names of the inputs. A request to link one of them is met, and goes. */
  readonly libraryNames: readonly string[];
  /** Only a slice of COFF objects has these. */
  readonly windows?: WindowsFacts;
  /** For Mach-O, if any of its runtime names change. */
  readonly objC?: ObjCEdits;
  readonly stripDebug: boolean;
  /** With --strip-names: what the anonymous names begin with. */
  readonly anonymousPrefix: string | undefined;
  /** Whether a map is wanted. Without one, nobody reads the old names of local symbols. */
  readonly explain: boolean;
}

export interface ObjectRequest {
  readonly place: string;
  /** Other slices may hold the same memory, so it must not be written to. */
  readonly bytes: Uint8Array;
  readonly position: number;
  readonly globals: GlobalSymbolData;
  /** These two are by record of `globals`. */
  readonly nameIds: Int32Array;
  readonly changes: Uint8Array;
}

/** The new object, as parts to be written one after another. Those that did not change are views of the old one. */
export type Renamer = (object: ObjectEdits) => Uint8Array[];

const RADIX = 36;

/** One object, and what is to become of it. A record is an index into `globals`. */
export class ObjectEdits {
  readonly place: string;
  readonly bytes: Uint8Array;
  readonly globals: GlobalSymbols;
  /** The local symbols that `anonymize` has named, if a map is wanted. */
  readonly renamedLocals: RenamedSymbol[] = [];
  private anonymousCount = 0;

  constructor(
    private readonly request: ObjectRequest,
    readonly slice: SliceEdits,
  ) {
    this.place = request.place;
    this.bytes = request.bytes;
    this.globals = new GlobalSymbols(request.globals);
  }

  get position(): number {
    return this.request.position;
  }

  get stripsNames(): boolean {
    return this.slice.anonymousPrefix !== undefined;
  }

  isRenamed(record: number): boolean {
    const id = this.request.nameIds[record];
    const { starts } = this.slice.newNames;
    return starts[id + 1] > starts[id];
  }

  /** Where the new name lies in `slice.newNames.text`, for a record that `isRenamed`. */
  newNameStart(record: number): number {
    return this.slice.newNames.starts[this.request.nameIds[record]];
  }

  /** Without its NUL. Empty if the name stays. */
  newName(record: number): Uint8Array {
    const id = this.request.nameIds[record];
    const { text, starts } = this.slice.newNames;
    return this.isRenamed(record) ? text.subarray(starts[id], starts[id + 1] - 1) : NO_BYTES;
  }

  changes(record: number): number {
    return this.request.changes[record];
  }

  /**
   * With --strip-names: a name that no other object has. It is for a local symbol, whose old name the map then pairs
   * with it, or with no old name for a section or the like. `stem` is a beginning that linkers must find in it.
   */
  anonymize(oldName?: () => string, stem = ""): string {
    const { anonymousPrefix, explain } = this.slice;
    const newName = `${stem}${anonymousPrefix}${this.request.position.toString(RADIX)}_${(this.anonymousCount++).toString(RADIX)}`;
    if (explain && oldName !== undefined) this.renamedLocals.push({ name: oldName(), newName, member: this.place });
    return newName;
  }
}
