// Makes a dylib's .dSYM with dsymutil. The dylib's debug map names the prelinked object, which is a temporary file, so
// the user could not run dsymutil later.
import { join } from "node:path";
import type { FileRange } from "../../io/file-range.js";
import type { FolderFile } from "../../io/write-folder.js";
import { type Diagnostic, note, warning } from "../../messages/diagnostics.js";
import { universalImage } from "../../pack/universal-image.js";
import { allInOrder } from "../../workers/in-order.js";
import { findProgramBeside } from "../find-program.js";
import { readMachOHeaders, wholeFile } from "../read-back.js";
import type { Tool } from "../tools.js";
import { describeFailure, warningsOf, type Workspace } from "../workspace.js";
import { imageName } from "./dylib-identity.js";
import type { LinkedSlice } from "./dylib-slice.js";

const PLIST = ["Contents", "Info.plist"];
/** DWARF 5 keeps its file names in this section, which an older dsymutil leaves out. */
const LINE_STRINGS = "__debug_line_str";

/** Each slice gets its own run, since dsymutil needs lipo for a universal file. */
export async function makeDsym(
  workspace: Workspace,
  linker: Tool,
  linked: readonly LinkedSlice[],
): Promise<{ dsym?: FolderFile[]; diagnostics: Diagnostic[] }> {
  const slices = linked.filter(({ debugSections }) => debugSections.includes("__debug_info"));
  if (slices.length === 0) return { diagnostics: [] };
  const { output, frameworkName } = workspace.settings;
  const place = frameworkName === undefined ? `${output}.dSYM` : `${frameworkName}.framework.dSYM`;
  const remedy = "Install dsymutil from a recent LLVM or Xcode, or do without debug info with --strip-debug.";
  const dsymutil = findProgramBeside(linker.command[0], "dsymutil");
  if (dsymutil === undefined) {
    const reason = "there is no dsymutil on PATH, so the debug info is lost";
    return { diagnostics: [note("dsym-not-written", { place, reason, remedy })] };
  }
  const outcomes = await allInOrder(
    slices.map(({ range, objectFolder }) => workspace.attempt([dsymutil, range.file.path], objectFolder)),
  );
  const failed = outcomes.find(({ failure }) => failure !== undefined);
  if (failed) return { diagnostics: [warning("dsym-not-written", { place, reason: describeFailure(failed), remedy })] };

  // The rest of dsymutil's folder holds temporary paths, and no debugger reads it.
  const dwarf = ["Contents", "Resources", "DWARF", imageName(workspace.settings)];
  const made = ({ range }: LinkedSlice, path: readonly string[]): Promise<FileRange> =>
    wholeFile(join(`${range.file.path}.dSYM`, ...path));
  const images = await allInOrder(slices.map(async (slice) => ({ cpu: slice.cpu, range: await made(slice, dwarf) })));
  const diagnostics = outcomes.flatMap((outcome) => warningsOf(outcome, place));
  if (
    slices.some((slice, i) => slice.debugSections.includes(LINE_STRINGS) && !hasSection(images[i].range, LINE_STRINGS))
  ) {
    const reason = `${dsymutil} left out the file names of DWARF 5, so that code will have no source lines`;
    diagnostics.push(warning("dsym-incomplete", { place, reason, remedy }));
  }
  return {
    dsym: [
      { path: PLIST, pieces: [await made(slices[0], PLIST)] },
      { path: dwarf, pieces: universalImage(images) },
    ],
    diagnostics,
  };
}

function hasSection(image: FileRange, name: string): boolean {
  return readMachOHeaders(image)
    .sectionHeaders()
    .some((section) => section.name === name);
}
