// What must follow when an object gets more imported functions, which moves every defined one to a higher number. A linker
// works these numbers out anew from the symbols, but with them the object stays a valid module.
import { malformed } from "../../messages/errors.js";
import { bytesOf } from "../bytes.js";
import type { ModuleChanges, Numbering } from "./changes.js";
import { ExternalKind, SectionId } from "./constants.js";
import type { Section, WasmModule } from "./read.js";
import { holdsRelocations, RelocationCursor, RelocationType } from "./relocations.js";
import type { WasmWriter } from "./writer.js";

const DEFAULT_MODULE = bytesOf("env");
/** The forms of element segment that an object can have: a list of functions, for table 0 or for a numbered table. */
const ElementForm = { Plain: 0, WithTable: 2 } as const;
/** A relocated LEB128 is padded to this. */
const PADDED_SIZE = 5;

export function writeNewImports(
  out: WasmWriter,
  module: WasmModule,
  changes: ModuleChanges,
  numbering: Numbering,
): void {
  if (!numbering.movesFunctions) return;
  const { symbols, imports } = module;
  const functions = module.section(SectionId.Function);
  const types = functions?.vector(() => functions.index()) ?? [];
  for (const symbol of numbering.newImports.keys()) {
    const type = types[symbols.index(symbol) - imports.byKind[ExternalKind.Function].length] as number | undefined;
    if (type === undefined) throw malformed(module.place, "a WebAssembly symbol names a function that does not exist");
    out.sized(DEFAULT_MODULE);
    out.sized(changes.symbolNames[symbol] ?? symbols.name(symbol));
    out.byte(ExternalKind.Function);
    out.uleb128(type);
  }
}

export function writeElements(out: WasmWriter, module: WasmModule, section: Section, numbering: Numbering): void {
  const part = module.open(section);
  const segments = part.vector(() => {
    const start = part.offset;
    const form = part.uleb128();
    if (form !== ElementForm.Plain && form !== ElementForm.WithTable) {
      throw malformed(module.place, `a WebAssembly object has an element segment of form ${form}`);
    }
    if (form === ElementForm.WithTable) part.uleb128();
    // The offset: the opcode of a constant, its value, and `end`.
    part.byte();
    part.uleb128();
    part.byte();
    if (form === ElementForm.WithTable) part.byte();
    return { start, end: part.offset, functions: part.vector(() => part.index()) };
  });
  out.vector(segments, ({ start, end, functions }) => {
    out.copy(module.bytes, start, end);
    out.vector(functions, (index) => out.uleb128(numbering.function(index)));
  });
}

export function writeCode(out: WasmWriter, module: WasmModule, code: Section, numbering: Numbering): void {
  out.copy(module.bytes, code.contents, code.end);
  const { bytes } = out;
  for (const section of module.sections.filter(holdsRelocations)) {
    const entry = new RelocationCursor(module, section);
    while (module.sections[entry.target] === code && entry.next()) {
      if (entry.type !== RelocationType.FUNCTION_INDEX_LEB) continue;
      if (entry.offset + PADDED_SIZE > bytes.length) throw entry.fault("lies outside its section");
      for (let i = 0, rest = numbering.functionOf(entry.index); i < PADDED_SIZE; i++, rest >>>= 7) {
        bytes[entry.offset + i] = i < PADDED_SIZE - 1 ? rest | 0x80 : rest;
      }
    }
  }
}
