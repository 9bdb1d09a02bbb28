// Renames one WebAssembly object. A name lies in up to five places there: the symbol table, an import, an export, a COMDAT
// and the `name` section. This folder decides what each becomes, and formats/wasm/write.ts renumbers what that moves.
import { bufferOf, bytesOf } from "../../formats/bytes.js";
import type { Comdat, Segment } from "../../formats/wasm/linking.js";
import { WasmModule } from "../../formats/wasm/read.js";
import { writeModule } from "../../formats/wasm/write.js";
import type { ObjectEdits } from "../renamer.js";
import { type RenameTask, rewriteObjects } from "../rewrite-objects.js";
import { remainingExports, renameImports } from "./imports-and-exports.js";
import { changeSymbols } from "./symbols.js";

export const RENAME_WASM: RenameTask = { name: "renameWasm", run: (batch) => rewriteObjects(batch, renameObject) };

/** Embedded bitcode has the old names. */
const BITCODE_SECTION = /^\.llvm(?:bc|cmd|\.lto)$/;
const DEBUG_SECTION = /^(?:\.debug_|external_debug_info$|sourceMappingURL$)/;
/** The compiler names a segment after its variable. A linker goes only by this first part. */
const SEGMENT_CLASS = /^\.(?:t?data|t?bss|rodata|text)\./;

function renameObject(edits: ObjectEdits): Uint8Array[] {
  const module = new WasmModule(edits.bytes, edits.place);
  const symbols = changeSymbols(module, edits);
  return writeModule(module, {
    ...symbols,
    droppedSections: findDroppedSections(module, edits),
    importNames: renameImports(module, symbols),
    exports: remainingExports(module, symbols),
    segments: module.readSegments().map((segment) => renameSegment(segment, edits)),
    comdats: renameComdats(module.readComdats(), edits),
  });
}

function findDroppedSections({ sections }: WasmModule, { slice, stripsNames }: ObjectEdits): Set<number> {
  const goes = (name: string): boolean =>
    BITCODE_SECTION.test(name) || (slice.stripDebug && DEBUG_SECTION.test(name)) || (stripsNames && name === "name");
  return new Set(sections.flatMap(({ name }, i) => (name !== undefined && goes(name) ? i : [])));
}

function renameSegment(segment: Segment, edits: ObjectEdits): Segment {
  if (edits.slice.sections.size === 0 && !edits.stripsNames) return segment;
  const name = bufferOf(segment.name).toString();
  const lead = edits.stripsNames ? SEGMENT_CLASS.exec(name)?.[0] : undefined;
  const newName = lead === undefined ? edits.slice.sections.get(name) : lead + edits.anonymize();
  return newName === undefined ? segment : { ...segment, name: bytesOf(newName) };
}

/** An object's last records are the keys of its COMDATs. */
function renameComdats(comdats: readonly Comdat[], edits: ObjectEdits): Comdat[] {
  const firstKey = edits.globals.count - comdats.length;
  return comdats.map((comdat, i) =>
    edits.isRenamed(firstKey + i) ? { ...comdat, name: edits.newName(firstKey + i) } : comdat,
  );
}
