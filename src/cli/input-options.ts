// The ways to name inputs that linkers have, for every command that takes libraries.
import { existsSync } from "node:fs";
import { devNull } from "node:os";
import { isAbsolute, join, sep } from "node:path";
import { ArweldError } from "../index.js";
import { existingSpelling } from "../io/text/path-spelling.js";
import { readListFile } from "../io/text/text-file.js";
import { Group } from "../options/option-table.js";
import { FILES_TO_READ, FOLDER, listOf, NAMES, text } from "../options/option-types.js";
import { wildcardMatcher } from "../patterns/name-matchers.js";
import type { Argument } from "./argument-list.js";

const group = Group.Inputs;

export const INPUT_FLAGS = {
  fileLists: { flag: "filelist", type: FILES_TO_READ, group, describe: "A file of inputs, one a line" },
  libraries: { letter: "l", type: NAMES, group, describe: "The input libNAME.a, from the first -L folder that has it" },
  folders: { letter: "L", type: listOf(FOLDER), group, describe: "A folder to search for -l" },
  remappings: {
    flag: "remap-inputs",
    type: listOf(text("A=B")),
    group,
    describe: "Read B for the inputs that A matches; /dev/null drops them",
  },
};

/** Whether it is an option that stands for inputs, and so takes its place among them. */
export function namesInputs({ option }: Argument): boolean {
  return option === "-l" || option === "--filelist";
}

export interface NamedInputs {
  readonly paths: string[];
  readonly fileLists: string[];
}

/** The paths that the arguments stand for, in their order, which says who supplies a name. */
export async function locateInputs(all: readonly Argument[]): Promise<NamedInputs> {
  const valuesOf = (wanted: string): string[] =>
    all.filter(({ option }) => option === wanted).map(({ value = "" }) => value);
  const folders = valuesOf("-L");
  const remappings = valuesOf("--remap-inputs").map(parseRemapping);
  const groups: string[][] = [];
  const fileLists: string[] = [];
  for (const { option, value: text = "" } of all.filter((item) => item.option === undefined || namesInputs(item))) {
    if (option !== "--filelist") {
      groups.push([option === "-l" ? findLibrary(text, folders) : text]);
      continue;
    }
    // Apple's `-filelist FILE,DIR` puts DIR before each line.
    const comma = existsSync(text) ? -1 : text.lastIndexOf(",");
    const [file, folder] = comma < 0 ? [text, ""] : [text.slice(0, comma), text.slice(comma + 1) + sep];
    const lines = await readListFile(file, "the file list");
    groups.push(lines.map(({ text }) => existingSpelling(isAbsolute(text) ? text : folder + text)));
    fileLists.push(file);
  }
  const paths = groups.flat().flatMap((path) => remappings.find(({ matches }) => matches(path))?.paths ?? path);
  return { paths, fileLists };
}

function findLibrary(name: string, folders: readonly string[]): string {
  const fileName = name.startsWith(":") ? name.slice(1) : `lib${name}.a`;
  const found = folders.map((folder) => join(folder, fileName)).find((path) => existsSync(path));
  if (found !== undefined) return found;
  throw new ArweldError("unreadable-file", {
    place: `-l${name}`,
    reason: folders.length > 0 ? `there is no ${fileName} in ${folders.join(" or ")}` : "there is no folder to search",
    remedy: "Name the library's folder with -L; the system's folders are not searched.",
  });
}

function parseRemapping(text: string): { matches: (path: string) => boolean; paths: string[] } {
  const [, from, to]: (string | undefined)[] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  const place = `--remap-inputs '${text}'`;
  if (from === undefined || to === undefined) {
    throw new ArweldError("usage", {
      place,
      reason: "this is not of the form A=B",
      remedy: "To drop A, write A=/dev/null.",
    });
  }
  const { test } = wildcardMatcher(from, place);
  return {
    matches: (path) => path === from || test?.(path) === true,
    paths: to === "/dev/null" || to === devNull || to === "NUL" ? [] : [to],
  };
}
