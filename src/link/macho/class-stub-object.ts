// Writes an object that holds the machine code of Objective-C class stubs.
import { alignUp } from "../../formats/align.js";
import { bytesOf, dataViewOf } from "../../formats/bytes.js";
import { type ClassStub, MESSAGE_STUB_PREFIX } from "../../formats/macho/class-stubs.js";
import * as C from "../../formats/macho/constants.js";
import { type Cpu, isIntel, pointerSizeOf } from "../../formats/macho/cpu.js";
import type { PlatformVersion } from "../../formats/macho/platform.js";
import { relocationKinds } from "../../formats/macho/relocation-kinds.js";
import {
  againstSymbol,
  asPcrel,
  RELOCATION_SIZE,
  relocationInfo,
  RelocationWriter,
} from "../../formats/macho/relocations.js";
import { nlistSize, SymbolWriter } from "../../formats/macho/symbol-table.js";
import { encodeHeader, type ObjectDescription } from "../../formats/macho/write-commands.js";
import { sharedBytes } from "../../workers/shared-memory.js";

export interface StubDefinition extends ClassStub {
  readonly name: string;
}

interface StubCode {
  /** The instructions, as the hexadecimal bytes that lie in the file. */
  readonly code: string;
  /** By descending offset. */
  readonly relocations: readonly { offset: number; kind: string; target: "class" | "send" }[];
}

// Each loads the class from the GOT, so that one form serves for an imported class too. For a class in the same image,
// linkers turn the load into an address computation.

/** `movq class@GOTPCREL(%rip), %rdi`, `jmp send` */
const X86_64: StubCode = {
  code: "488b3d00000000" + "e900000000",
  relocations: [
    { offset: 8, kind: "X86_64_RELOC_BRANCH", target: "send" },
    { offset: 3, kind: "X86_64_RELOC_GOT_LOAD", target: "class" },
  ],
};

/** `adrp x0, class@GOTPAGE`, `ldr x0, [x0, class@GOTPAGEOFF]`, `b send` */
const ARM64: StubCode = {
  code: "00000090" + "000040f9" + "00000014",
  relocations: [
    { offset: 8, kind: "ARM64_RELOC_BRANCH26", target: "send" },
    { offset: 4, kind: "ARM64_RELOC_GOT_LOAD_PAGEOFF12", target: "class" },
    { offset: 0, kind: "ARM64_RELOC_GOT_LOAD_PAGE21", target: "class" },
  ],
};

/** The same with `ldr w0`. */
const ARM64_32: StubCode = { ...ARM64, code: "00000090" + "000040b9" + "00000014" };

const FIELD_SIZE = 4;
const CODE_ALIGNMENT = 4;
const TABLE_ALIGNMENT = 8;
const TEXT_SECTION_NUMBER = 1;
const NO_TABLE = { offset: 0, size: 0 };

/** The object's symbols are the stubs, in the order given, and then the names that they refer to. */
export function encodeStubObject(
  stubs: readonly StubDefinition[],
  cpu: Cpu,
  platforms: readonly PlatformVersion[],
): Uint8Array {
  const pointerSize = pointerSizeOf(cpu);
  const form = isIntel(cpu) ? X86_64 : pointerSize === 8 ? ARM64 : ARM64_32;
  const code = Buffer.from(form.code, "hex");
  const targets = stubs.map(({ classSymbol, selector }) => ({
    class: classSymbol,
    send: MESSAGE_STUB_PREFIX + selector,
  }));
  const names = [...new Set([...stubs.map(({ name }) => name), ...targets.flatMap((target) => Object.values(target))])];
  const indexes = new Map(names.map((name, i) => [name, i]));
  const strings = bytesOf(["", ...names, ""].join("\0"));

  const size = stubs.length * code.length;
  const relocationCount = stubs.length * form.relocations.length;
  const describe = (contentsOffset: number): ObjectDescription => {
    const relocationOffset = alignUp(contentsOffset + size, TABLE_ALIGNMENT);
    const symbolsOffset = relocationOffset + relocationCount * RELOCATION_SIZE;
    const flags = (C.S_ATTR_PURE_INSTRUCTIONS | C.S_ATTR_SOME_INSTRUCTIONS) >>> 0;
    const text = { segment: "__TEXT", name: "__text", address: 0, size, alignment: CODE_ALIGNMENT, flags };
    return {
      cpu,
      pointerSize,
      platforms,
      subsectionsViaSymbols: true,
      sections: [{ ...text, fileOffset: contentsOffset, relocationOffset, relocationCount }],
      contentsOffset,
      linkerOptions: [],
      dataInCode: NO_TABLE,
      optimizationHints: NO_TABLE,
      symbolsOffset,
      symbolCounts: { local: 0, external: stubs.length, undefined: names.length - stubs.length },
      strings: {
        offset: symbolsOffset + names.length * nlistSize(pointerSize),
        size: alignUp(strings.length, pointerSize),
      },
    };
  };
  const object = describe(encodeHeader(describe(0)).length);
  const bytes = sharedBytes(object.strings.offset + object.strings.size);
  bytes.set(encodeHeader(object));
  bytes.set(strings, object.strings.offset);

  const kinds = relocationKinds(cpu);
  const relocations = new RelocationWriter(dataViewOf(bytes.subarray(object.sections[0].relocationOffset)), 0);
  for (let i = stubs.length - 1; i >= 0; i--) {
    bytes.set(code, object.contentsOffset + i * code.length);
    for (const { offset, kind, target } of form.relocations) {
      const type = kinds.findIndex(({ name }) => name === kind);
      const info = againstSymbol(relocationInfo(type, FIELD_SIZE), indexes.get(targets[i][target]) ?? 0);
      relocations.add(i * code.length + offset, kinds[type].pcrelWidths ? asPcrel(info) : info);
    }
  }

  const symbols = new SymbolWriter(bytes.subarray(object.symbolsOffset), pointerSize);
  let nameOffset = 1;
  names.forEach((name, i) => {
    if (i < stubs.length) symbols.set(i, nameOffset, C.N_SECT | C.N_EXT, TEXT_SECTION_NUMBER, 0, i * code.length);
    else symbols.set(i, nameOffset, C.N_UNDF | C.N_EXT, C.NO_SECT, 0, 0);
    nameOffset += Buffer.byteLength(name) + 1;
  });
  return bytes;
}
