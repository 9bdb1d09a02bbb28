// The ways to name inputs that linkers have, for every command that takes libraries.
import { existsSync } from "node:fs";
import { isAbsolute } from "node:path";
import { existingSpelling } from "../io/text/path-spelling.js";
import { readListFile } from "../io/text/text-file.js";
import type { Diagnostic } from "../messages/diagnostics.js";
import { warnOfEmptyFile } from "../options/empty-options.js";
import { Group } from "../options/option-table.js";
import { FILES_TO_READ, FOLDER, listOf, NAMES, text } from "../options/option-types.js";
import { wildcardMatcher } from "../patterns/name-matchers.js";
import { type Argument, isLinkArgument } from "./argument-list.js";
import { type LineSettings, LinkLine, type SortedLine } from "./link-line/link-line.js";
import { parseRemapping, readRemappings, type Remapping } from "./link-line/remappings.js";

const group = Group.Inputs;

export const INPUT_FLAGS = {
  fileLists: { flag: "filelist", type: FILES_TO_READ, group, describe: "A file of inputs, one a line" },
  libraries: { letter: "l", type: NAMES, group, describe: "The input libNAME.a, from the first -L folder that has it" },
  folders: { letter: "L", type: listOf(FOLDER), group, describe: "A folder to search for -l" },
  leftLibraries: {
    flag: "leave-to-app",
    type: NAMES,
    group,
    describe: "Do not merge -lNAME, NAME.lib or -framework NAME",
  },
  remappings: {
    flag: "remap-inputs",
    type: listOf(text("A=B")),
    group,
    describe: "Read B for the inputs that A matches; /dev/null drops them",
  },
  remappingFiles: { flag: "remap-inputs-file", type: FILES_TO_READ, group, describe: "A file of such A=B, one a line" },
};

/** Whether it is an option that stands for inputs, and so takes its place among them. */
export function namesInputs(item: Argument): boolean {
  return item.option === "-l" || item.option === "--filelist" || isLinkArgument(item);
}

export interface NamedInputs extends SortedLine {
  /** The file lists and the files of remappings. */
  readonly filesRead: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
}

/** What the arguments stand for, in their order, which says who supplies a name. `literal` are paths and nothing else. */
export async function locateInputs(all: readonly Argument[], literal: readonly string[]): Promise<NamedInputs> {
  const diagnostics: Diagnostic[] = [];
  const line = new LinkLine(await lineSettings(all, diagnostics));
  const filesRead = valuesOf(all, "--remap-inputs-file");
  for (const item of all) {
    const { option, value = "" } = item;
    if (isLinkArgument(item)) line.addFlag(item);
    else if (option === undefined) line.addOperand(value);
    else if (option === "-l") line.addLibrary(value);
    else if (option === "--filelist") filesRead.push(await addFileList(line, value, diagnostics));
  }
  for (const path of literal) line.addInput(path);
  return { ...line.finish(), filesRead, diagnostics };
}

function valuesOf(all: readonly Argument[], wanted: string): string[] {
  return all.filter(({ option }) => option === wanted).map(({ value = "" }) => value);
}

async function lineSettings(all: readonly Argument[], diagnostics: Diagnostic[]): Promise<LineSettings> {
  // The first remapping that matches counts, whether an option or a file gave it.
  const remappings: Remapping[][] = [];
  for (const { option, value = "" } of all) {
    if (option === "--remap-inputs") remappings.push([parseRemapping(value)]);
    if (option !== "--remap-inputs-file") continue;
    const listed = await readRemappings(value);
    remappings.push(listed);
    diagnostics.push(...(await warnOfEmptyFile(option, value, listed.length)));
  }
  const left = valuesOf(all, "--leave-to-app").map((name) => wildcardMatcher(name, "--leave-to-app"));
  const frameworkFolders = all.filter(isLinkArgument).filter(({ role }) => role.kind === "framework-folder");
  return {
    folders: [...new Set(valuesOf(all, "-L"))],
    frameworkFolders: frameworkFolders.map(({ value = "" }) => value),
    remappings: remappings.flat(),
    hasLinkFlags: all.some((item) => item.option === "-l" || isLinkArgument(item)),
    isLeft: (name) => left.some(({ prefix, test }) => test?.(name) ?? name === prefix),
  };
}

/** Returns the list's own path. Apple's `-filelist FILE,DIR` puts DIR before each line. */
async function addFileList(line: LinkLine, value: string, diagnostics: Diagnostic[]): Promise<string> {
  const comma = existsSync(value) ? -1 : value.lastIndexOf(",");
  const [file, folder] = comma < 0 ? [value, ""] : [value.slice(0, comma), `${value.slice(comma + 1)}/`];
  const entries = await readListFile(file, "the file list");
  diagnostics.push(...(await warnOfEmptyFile("--filelist", file, entries.length)));
  for (const { text: path } of entries) {
    line.addInput(existingSpelling(isAbsolute(path) ? path : folder + path));
  }
  return file;
}
