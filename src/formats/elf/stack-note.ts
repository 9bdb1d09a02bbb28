// What an object's `.note.GNU-stack` asks of the program's stack.
import { SHF_EXECINSTR } from "./constants.js";
import type { ElfObject } from "./read.js";

export const STACK_NOTE_NAME = ".note.GNU-stack";

/** Of several objects' requests, the highest counts. */
export const StackNote = { Absent: 0, NotExecutable: 1, Executable: 2 } as const;

/** The `StackNote` that the given sections make. They are all that bear the name. */
export function stackNoteOf(object: ElfObject, notes: readonly number[]): number {
  if (notes.length === 0) return StackNote.Absent;
  return notes.some((note) => object.sectionFlags(note) & SHF_EXECINSTR)
    ? StackNote.Executable
    : StackNote.NotExecutable;
}
