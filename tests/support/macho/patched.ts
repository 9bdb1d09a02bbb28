// Objects in forms that other toolchains write and clang does not.
import { readFile } from "node:fs/promises";
import { ObjectEditor } from "../macho-validator/faults/object-editor.js";
import type { ScratchDir } from "../scratch.js";
import type { Source } from "../source.js";

/** Compiles an object and edits its bytes. Returns its path. */
export async function patched(
  dir: ScratchDir,
  name: string,
  source: Source,
  edit: (object: ObjectEditor) => unknown,
): Promise<string> {
  const object = new ObjectEditor(await readFile(await dir.object(name, source)));
  edit(object);
  return dir.write(name, object.bytes);
}

/** Restates an extern relocation as one that names its target's section, with the address in the field. */
export function makeSectionBased(object: ObjectEditor, sectionName: string, offsetOrKind: number | string): void {
  const relocation = object.relocation(sectionName, offsetOrKind);
  const { symbol, offset, width, pcrel } = relocation;
  if (!symbol?.section) throw new Error(`The relocation ${offsetOrKind} in ${sectionName} names no section symbol`);
  const change = symbol.value - (pcrel ? object.section(sectionName).address + offset + 4 : 0);
  const content = object.content(sectionName);
  if (width === 4) content.writeInt32LE(content.readInt32LE(offset) + change, offset);
  else content.writeBigInt64LE(content.readBigInt64LE(offset) + BigInt(change), offset);
  object.setRelocation(relocation, { extern: 0, symbolnum: symbol.sectionNumber });
}
