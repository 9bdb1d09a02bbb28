// `--remap-inputs` and `--remap-inputs-file`, as GNU ld has them.
import { devNull } from "node:os";
import { sep } from "node:path";
import { existingSpelling } from "../../io/text/path-spelling.js";
import { type ListEntry, readListFile } from "../../io/text/text-file.js";
import { ArweldError, usage } from "../../messages/errors.js";
import { wildcardMatcher } from "../../patterns/name-matchers.js";

export interface Remapping {
  readonly matches: (path: string) => boolean;
  /** What to read instead: one file, or none. */
  readonly paths: readonly string[];
}

export function parseRemapping(text: string): Remapping {
  const [, from, to]: (string | undefined)[] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  const place = `--remap-inputs '${text}'`;
  if (from !== undefined && to !== undefined) return remapping(from, to, place);
  throw usage(place, "this is not of the form A=B", "To drop A, write A=/dev/null.");
}

export async function readRemappings(path: string): Promise<Remapping[]> {
  return (await readListFile(path, "the file of remappings")).map(parseLine);
}

/**
 * `#` starts a comment anywhere, `=` or white space parts the two names, and nothing quotes. GNU ld passes over a third
 * word, but one means a path with a space in it, which would then be remapped wrongly or not at all.
 */
function parseLine({ text, place }: ListEntry): Remapping {
  const [entry] = text.split("#", 1);
  const names = entry.trimEnd().split(/\s*=\s*|\s+/, 3);
  const [from, to] = names;
  if (names.length === 2 && from !== "" && to !== "") return remapping(from, existingSpelling(to), place);
  throw new ArweldError("invalid-text", {
    place,
    reason: `"${text}" is not of the form A=B or A B`,
    remedy: "To drop A, write A=/dev/null. For a path with a space or a # in it, use --remap-inputs.",
  });
}

function remapping(from: string, to: string, place: string): Remapping {
  // Windows takes either slash, and `-L` joins with a backslash there.
  const withSlashes = (path: string): string => path.replaceAll(sep, "/");
  const pattern = withSlashes(from);
  const { test } = wildcardMatcher(pattern, place);
  return {
    matches: (path) => withSlashes(path) === pattern || test?.(withSlashes(path)) === true,
    paths: to === "/dev/null" || to === devNull || to === "NUL" ? [] : [to],
  };
}
