// What other tools do to objects before arweld sees them.
import { readFile } from "node:fs/promises";
import type { ScratchDir } from "../scratch.js";
import { runTool } from "../tools.js";
import type { Linker } from "./machines.js";
import { ObjectEditor } from "./validator/object-editor.js";

/** `ld -r` over every member of the inputs. */
export async function partialLink(
  dir: ScratchDir,
  name: string,
  linker: Linker,
  inputs: readonly string[],
): Promise<string> {
  const command = linker === "bfd" || linker === "gold" ? `${dir.target.triple}-ld.${linker}` : `ld.${linker}`;
  await runTool(command, ["-r", "--whole-archive", ...inputs, "-o", dir.path(name)]);
  return dir.path(name);
}

/** Changes an object in place. */
export async function objcopy(dir: ScratchDir, object: string, ...flags: string[]): Promise<string> {
  await runTool(`${dir.target.triple}-objcopy`, [...flags, object]);
  return object;
}

/** A copy of an object with some fields overwritten. */
export async function edited(
  dir: ScratchDir,
  name: string,
  object: string,
  edit: (editor: ObjectEditor) => void,
): Promise<string> {
  const editor = new ObjectEditor(await readFile(object));
  edit(editor);
  return dir.write(name, editor.bytes);
}
