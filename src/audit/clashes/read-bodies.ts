// The task that reads the bodies of weak definitions, in a form that does not depend on where in its object a body lies.
import { firstWhere } from "../../collections/binary-search.js";
import { bufferOf } from "../../formats/bytes.js";
import { type FileKind, identify } from "../../formats/identify.js";
import { Content, ReferenceForm } from "../../initializers/object-image.js";
import type { Task } from "../../workers/task.js";
import { Extents } from "../contents/extents.js";
import type { ObjectContents } from "../contents/object-contents.js";
import { openContents } from "../contents/open-contents.js";
import { instructionSetOf, paddingIn } from "./code-idioms.js";

export interface BodyRequest {
  readonly bytes: Uint8Array;
  readonly place: string;
  /** Indexes in the object's symbol table. */
  readonly symbols: readonly number[];
}

/** What a relocation in a body leads to. With neither a name nor a literal, it is something local. */
export interface BodyReference {
  /** From the start of the body. */
  readonly offset: number;
  readonly name?: string;
  /** The bytes of a string or of a pooled constant, one character each. */
  readonly literal?: string;
  readonly isText?: boolean;
  /** The object has the target's definition too, so its compiler could have inlined or folded it. */
  readonly isAtHand: boolean;
}

export interface Body {
  readonly isCode: boolean;
  readonly size: number;
  /** The most bytes of `size` that may be padding. */
  readonly slack: number;
  /** That of its section. */
  readonly alignment: number;
  /** One character a byte. The fields that relocations patch are zeros, and the padding and zeros at the end are cut. */
  readonly bytes: string;
  readonly references: readonly BodyReference[];
  /** The signature of its object's compiler, or nothing. */
  readonly compiler: string;
}

interface Relocation {
  readonly offset: number;
  readonly form: ReferenceForm;
  readonly anchor: number;
  readonly addend: number;
}

/** A relocation patches an instruction or a 32-bit field. WebAssembly pads its LEB128 operands to five bytes. */
const FIELD_SIZE = 4;
const WASM_OPERAND_SIZE = 5;
const POINTER_SIZE = 8;
const LONGEST_TEXT = 1024;
const TEXT = /^[\t\n\r\x20-\x7e]+$/;
/** The number in the name is the size of each constant. */
const CONSTANT_POOL = /(?:\.rodata\.cst|__literal)(\d+)$/;
/** Microsoft's ABI gives a string literal a global name. */
const NAMED_STRING = "??_C@";
/** The sections in which compilers sign their work: ELF's, that of GCC for Windows, and WebAssembly's. */
const SIGNATURE_SECTIONS = [".comment", ".rdata$zzz", "producers"];

export const READ_BODIES: Task<readonly BodyRequest[], (Body | undefined)[][]> = {
  name: "readBodies",
  run: (requests) =>
    requests.map(({ bytes, place, symbols }) => {
      const reader = new BodyReader(openContents(bytes, place), identify(bytes));
      return symbols.map((symbol) => reader.read(symbol));
    }),
};

class BodyReader {
  private readonly extents: Extents;
  private readonly compiler: string;
  /** By section, in order of offset. */
  private readonly relocations = new Map<number, Relocation[]>();

  constructor(
    private readonly contents: ObjectContents,
    private readonly format: FileKind,
  ) {
    this.extents = new Extents(contents, format === "coff");
    this.compiler = signatureOf(contents);
  }

  /** Undefined for a symbol that has no bytes: an absolute one, or an alias of another object's. */
  read(symbol: number): Body | undefined {
    const extent = this.extents.of(symbol);
    if (extent === undefined) return undefined;
    const { section, start, size, slack } = extent;
    const isCode = this.contents.content(section) === Content.Code;
    const bytes = Buffer.from(this.contents.bytes(section).subarray(start, start + size));
    const all = this.relocationsOf(section);
    const references: BodyReference[] = [];
    for (let i = firstWhere(all.length, (j) => all[j].offset >= start); all[i]?.offset < start + size; i++) {
      const offset = all[i].offset - start;
      const end = Math.min(offset + this.fieldSize(all[i], isCode), bytes.length);
      if (offset < end) bytes.fill(0, offset, end);
      if (all[i].form !== ReferenceForm.Ignored) references.push(this.describe(all[i], offset, section));
    }
    return {
      isCode,
      size,
      slack,
      alignment: this.contents.sectionAlignment(section),
      bytes: this.withoutPadding(bytes, slack, isCode),
      references,
      compiler: this.compiler,
    };
  }

  private fieldSize({ form }: Relocation, isCode: boolean): number {
    if (isCode) return this.format === "wasm" ? WASM_OPERAND_SIZE : FIELD_SIZE;
    // Apple's arm64 keeps flags in a pointer's upper half. The other formats keep nothing there.
    return this.format === "macho" && form === ReferenceForm.Absolute ? POINTER_SIZE : FIELD_SIZE;
  }

  private withoutPadding(bytes: Buffer, slack: number, isCode: boolean): string {
    let end = bytes.length;
    if (isCode && slack > 0) {
      end -= paddingIn(
        bytes.toString("latin1", Math.max(0, end - slack)),
        instructionSetOf(this.contents.architecture),
      );
    }
    while (end > 0 && bytes[end - 1] === 0) end--;
    return bytes.toString("latin1", 0, end);
  }

  private describe({ form, anchor, addend }: Relocation, offset: number, from: number): BodyReference {
    const { contents } = this;
    const isSymbol = anchor < contents.symbolCount;
    const section = isSymbol ? contents.sectionOf(anchor) : anchor - contents.symbolCount;
    const name = isSymbol && contents.isGlobal(anchor) ? contents.name(anchor) : undefined;
    if (section < 0 || (name !== undefined && !name.startsWith(NAMED_STRING))) {
      return { offset, name, isAtHand: section >= 0 };
    }
    const local = { offset, isAtHand: true };
    if (section === from || contents.content(section) !== Content.Other) return local;
    const bias = form === ReferenceForm.PcRelative ? FIELD_SIZE : 0;
    return { ...local, ...this.literalAt(section, (isSymbol ? contents.offsetOf(anchor) : 0) + addend + bias) };
  }

  private literalAt(section: number, offset: number): Pick<BodyReference, "literal" | "isText"> {
    const bytes = bufferOf(this.contents.bytes(section));
    if (offset < 0 || offset >= bytes.length) return {};
    const pooledSize = Number(CONSTANT_POOL.exec(this.contents.sectionName(section))?.[1]);
    if (pooledSize > 0) {
      return offset % pooledSize === 0 ? { literal: bytes.toString("latin1", offset, offset + pooledSize) } : {};
    }
    const length = bytes.subarray(offset, offset + LONGEST_TEXT).indexOf(0);
    const literal = length > 0 ? bytes.toString("latin1", offset, offset + length) : "";
    return TEXT.test(literal) ? { literal, isText: true } : {};
  }

  private relocationsOf(section: number): Relocation[] {
    const known = this.relocations.get(section);
    if (known !== undefined) return known;
    const found: Relocation[] = [];
    this.contents.readReferences(section, (offset, form, anchor, addend) => {
      found.push({ offset, form, anchor, addend });
    });
    this.relocations.set(section, found);
    return found.sort((a, b) => a.offset - b.offset);
  }
}

/** Such a section comes after those of the code, so the search starts at the end. */
function signatureOf(contents: ObjectContents): string {
  for (let section = contents.sectionCount - 1; section > 0; section--) {
    if (contents.content(section) === Content.Code) break;
    if (SIGNATURE_SECTIONS.includes(contents.sectionName(section)))
      return bufferOf(contents.bytes(section)).toString("latin1");
  }
  return "";
}
