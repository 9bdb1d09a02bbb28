// Writes a changed WebAssembly object. Code, data and debug info hold no name, and relocations count from the start of
// their own section, so those sections are passed on as they are, however the others grow.
import { bytesOf } from "../bytes.js";
import { DROPPED, type ModuleChanges, Numbering } from "./changes.js";
import { ExternalKind, HEADER_SIZE, SectionId } from "./constants.js";
import { writeCode, writeElements, writeNewImports } from "./move-functions.js";
import type { Section, WasmModule } from "./read.js";
import { holdsRelocations, RelocationCursor, RelocationType } from "./relocations.js";
import { writeLinking } from "./write-linking.js";
import { writeNames } from "./write-names.js";
import { WasmWriter } from "./writer.js";

type Write = (out: WasmWriter) => void;

/** The parts that did not change are views of the old object. */
export function writeModule(module: WasmModule, changes: ModuleChanges): Uint8Array[] {
  const { bytes, sections } = module;
  const numbering = new Numbering(module, changes);
  const parts: Uint8Array[] = [];
  let unchangedStart = 0;
  let unchangedEnd: number = HEADER_SIZE;
  const endUnchanged = (): void => {
    if (unchangedEnd > unchangedStart) parts.push(bytes.subarray(unchangedStart, unchangedEnd));
  };
  sections.forEach((section, i) => {
    const isDropped = numbering.sections[i] === DROPPED;
    const write = isDropped ? undefined : writerOf(section, module, changes, numbering);
    if (isDropped || write !== undefined) {
      endUnchanged();
      unchangedStart = section.end;
    }
    if (write !== undefined) parts.push(writeSection(section, write));
    unchangedEnd = section.end;
  });
  endUnchanged();
  return parts;
}

function writeSection({ id, name }: Section, write: Write): Uint8Array {
  const out = new WasmWriter();
  out.part(id, (contents) => {
    if (name !== undefined) contents.sized(bytesOf(name));
    write(contents);
  });
  return out.bytes.slice();
}

/** Undefined for a section that stays as it is. */
function writerOf(
  section: Section,
  module: WasmModule,
  changes: ModuleChanges,
  numbering: Numbering,
): Write | undefined {
  const { id, name } = section;
  if (id === SectionId.Import) return (out) => writeImports(out, module, changes, numbering);
  if (id === SectionId.Export) return (out) => writeExports(out, changes, numbering);
  if (id === SectionId.Element && numbering.movesFunctions)
    return (out) => writeElements(out, module, section, numbering);
  if (id === SectionId.Code && numbering.movesFunctions) return (out) => writeCode(out, module, section, numbering);
  if (section === module.linking) return (out) => writeLinking(out, module, changes, numbering);
  if (name === "name") return (out) => writeNames(out, module, section, changes);
  if (!holdsRelocations(section)) return undefined;
  const entries = new RelocationCursor(module, section);
  if (!numbering.movesSymbols && numbering.section(entries.target) === entries.target) return undefined;
  return (out) => writeRelocations(out, module, entries, numbering);
}

function writeImports(out: WasmWriter, module: WasmModule, changes: ModuleChanges, numbering: Numbering): void {
  const { bytes, imports } = module;
  out.uleb128(imports.count + numbering.newImports.size);
  for (let i = 0; i < imports.count; i++) {
    out.copy(bytes, imports.offset(i, "start"), imports.offset(i, "moduleEnd"));
    out.sized(changes.importNames[i] ?? imports.name(i));
    out.copy(bytes, imports.offset(i, "nameEnd"), imports.offset(i, "end"));
  }
  writeNewImports(out, module, changes, numbering);
}

function writeExports(out: WasmWriter, { exports }: ModuleChanges, numbering: Numbering): void {
  out.vector(exports, ({ name, kind, index }) => {
    out.sized(name);
    out.byte(kind);
    out.uleb128(kind === ExternalKind.Function ? numbering.function(index) : index);
  });
}

function writeRelocations(out: WasmWriter, { bytes }: WasmModule, entry: RelocationCursor, numbering: Numbering): void {
  out.uleb128(numbering.section(entry.target));
  out.uleb128(entry.count);
  while (entry.next()) {
    const { type, index } = entry;
    const isInBody = type === RelocationType.FUNCTION_OFFSET_I32 || type === RelocationType.FUNCTION_OFFSET_I64;
    const newIndex = isInBody ? numbering.bodyOf(index) : entry.namesSymbol ? numbering.symbols[index] : index;
    if (newIndex === DROPPED) throw entry.fault("of a section that stays points into debug info or bitcode");
    out.uleb128(type);
    out.uleb128(entry.offset);
    out.uleb128(newIndex);
    out.copy(bytes, entry.addendStart, entry.addendEnd);
  }
}
