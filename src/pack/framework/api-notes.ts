// API notes give a header's declarations their names and types in Swift. Clang reads only those that are named after the
// module, so an input's notes must take the framework's name.
import { bufferOf } from "../../formats/bytes.js";
import { Folder } from "../../formats/framework/layout.js";
import { readRange } from "../../io/file-range.js";
import type { TreeFile } from "../../io/file-tree.js";
import { listing, warning } from "../../messages/diagnostics.js";
import type { FolderContents } from "../folder-contents.js";
import type { FrameworkFile } from "./framework-file.js";
import type { HeaderSet } from "./header-sets.js";

const SUFFIX = /(?:_private)?\.apinotes$/;

export function apiNotesOf(name: string, sets: readonly HeaderSet[]): Omit<FolderContents<FrameworkFile>, "sources"> {
  const files = sets.flatMap(({ apiNotes }) => apiNotes);
  const modules = [...new Set(files.map(moduleOf))];
  const chosen = modules.includes(name) ? name : modules.at(0);
  const entries = files.filter((file) => moduleOf(file) === chosen).map((file) => renamed(file, name));
  const lost = modules.filter((module) => module !== chosen);
  if (lost.length === 0) return { entries, diagnostics: [] };
  const diagnostic = warning("framework-module", {
    ...listing(`a module has one file of API notes, so ${chosen}'s ship and these modules' do not`, lost),
    remedy: `Join them in ${name}.apinotes, and pass it with the headers in --headers.`,
  });
  return { entries, diagnostics: [diagnostic] };
}

function moduleOf({ destination }: TreeFile): string {
  return destination[destination.length - 1].replace(SUFFIX, "");
}

function renamed(file: TreeFile, name: string): FrameworkFile {
  const { destination, range } = file;
  const [oldName, fileName] = [moduleOf(file), destination[destination.length - 1]];
  const text = bufferOf(readRange(range)).toString();
  const bytes = Buffer.from(oldName === name ? text : text.replace(/^Name:.*/m, () => `Name: ${name}`));
  const folder = destination[0] === Folder.PrivateHeaders ? Folder.PrivateHeaders : Folder.Headers;
  return { path: [folder, name + fileName.slice(oldName.length)], pieces: [bytes], origin: range.file.path };
}
