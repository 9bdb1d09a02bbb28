// Reads and writes order files as plain lines, for the commands that compare or combine entries without matching them.
import { type ListEntry, readListFile } from "../io/text/text-file.js";
import { writeText } from "../io/text/write-text.js";
import { ArweldError } from "../messages/errors.js";

const SCRIPT_BLOCK = /^(?:[^\s@:]+\s*:\s*)?\{(?:\s|\*\(|$)/;

/** The entries of an order file of any kind, in a form that can be compared. `util.o#2` is no comment. */
export async function readEntries(path: string, what: string): Promise<ListEntry[]> {
  const lines = await readListFile(path, what);
  const script = lines.find(({ text }) => SCRIPT_BLOCK.test(text));
  if (script !== undefined) {
    throw new ArweldError("invalid-text", {
      place: script.place,
      reason: `${what} is a linker script, whose lines are no entries`,
      remedy: "Write a section order as one glob a line.",
    });
  }
  return lines.map(({ text, place }) => ({ text: text.replace(/\s#.*/s, "").trimEnd().normalize("NFC"), place }));
}

export async function saveEntries(
  path: string | undefined,
  entries: readonly string[],
  signal?: AbortSignal,
): Promise<void> {
  if (path !== undefined) await writeText(path, entries.map((entry) => `${entry}\n`).join(""), signal);
}
