// Rewrites the linker options that a COFF object carries, and adds those that keep its renamed symbols out of a DLL.
import { bufferOf } from "../../formats/bytes.js";
import { IMPORT_POINTER } from "../../formats/coff/constants.js";
import {
  type Directive,
  DIRECTIVE_SECTION,
  directiveText,
  editDirectives,
  exportedSymbol,
  gnuNameOf,
  quoted,
  splitAt,
  symbolOfGnuName,
} from "../../formats/coff/directives.js";
import type { CoffDraft } from "../../formats/coff/draft.js";
import type { CoffObject } from "../../formats/coff/read.js";
import type { WindowsToolchain } from "../../formats/coff/toolchain.js";
import { Binding } from "../../model/global-symbols.js";
import type { ObjectEdits, SliceEdits } from "../renamer.js";

const DROPPED = "";
/** Either linker would end the directive in the middle of such a name. */
const UNQUOTABLE = /["\n]|\s-|\\$/;

/** `newNames` is by old name. */
export function rewriteDirectives(
  draft: CoffDraft,
  edits: ObjectEdits,
  newNames: ReadonlyMap<string, string>,
  toolchain: WindowsToolchain,
): void {
  const { object } = draft;
  const added = toolchain === "mingw" ? exclusions(object, edits) : "";
  const sections = object.sections.named(DIRECTIVE_SECTION);
  // Of several such sections, GNU ld reads the first and lld the last.
  for (const section of sections) {
    const text = directiveText(object, section);
    const edited = editDirectives(text, (directive) => rewrite(directive, object, newNames, edits.slice));
    // GNU as pads the section with NULs.
    const isRead = section === sections[0] || section === sections.at(-1);
    const newText = added !== "" && isRead ? edited.replaceAll("\0", " ") + added : edited;
    if (newText !== text) draft.setContents(section, Buffer.from(newText, "latin1"));
  }
  if (sections.length === 0 && added !== "") draft.addSection(DIRECTIVE_SECTION, Buffer.from(added, "latin1"));
}

/**
 * Where no symbol is marked for export, MinGW's linkers export every one, except those that a directive names. Microsoft's
 * linker exports nothing unasked, and would warn of this directive.
 */
function exclusions(object: CoffObject, edits: ObjectEdits): string {
  let text = "";
  for (let record = 0; record < edits.globals.count; record++) {
    if (!edits.isRenamed(record) || edits.globals.binding(record) === Binding.Undefined) continue;
    const name = bufferOf(edits.newName(record)).toString("latin1");
    // They never export a `.refptr.` or an import's pointer.
    if (name.startsWith(".") || name.startsWith(IMPORT_POINTER) || UNQUOTABLE.test(name)) continue;
    text += ` -exclude-symbols:${quoted(gnuNameOf(name, object))}`;
  }
  return text;
}

/** Undefined for a directive that stays as it is. */
function rewrite(
  directive: Directive,
  object: CoffObject,
  newNames: ReadonlyMap<string, string>,
  { sections, libraryNames, prefix, windows }: SliceEdits,
): string | undefined {
  const { flag, option, argument } = directive;
  /** For `first` or `first,rest`, where `first` may have a new name. */
  const renameFirst = (names: ReadonlyMap<string, string>): string | undefined => {
    const [first, rest] = splitAt(argument, ",");
    const newName = names.get(first);
    return newName === undefined ? undefined : `${flag}:${quoted(newName)}${rest}`;
  };
  /** For `first=second`, where either may. */
  const renameBoth = (names: ReadonlyMap<string, string>): string | undefined => {
    const both = argument.split("=");
    if (!both.some((name) => names.has(name))) return undefined;
    return `${flag}:${quoted(both.map((name) => names.get(name) ?? name).join("="))}`;
  };

  switch (option) {
    case "export":
      return newNames.has(exportedSymbol(directive, object) ?? "") ? DROPPED : undefined;
    case "exclude-symbols": {
      const names = argument.split(",");
      const staying = names.filter((name) => !newNames.has(symbolOfGnuName(name, object)));
      return staying.length === names.length ? undefined : staying.map((name) => `${flag}:${quoted(name)}`).join(" ");
    }
    case "include":
    case "includeoptional":
    case "entry":
    case "aligncomm":
    case "guardsym":
      return renameFirst(newNames);
    case "alternatename":
      return renameBoth(newNames);
    case "section":
      return renameFirst(sections);
    case "merge":
      return renameBoth(sections);
    case "defaultlib":
      return libraryNames.some((name) => isSameLibrary(name, argument)) ? DROPPED : undefined;
    case "failifmismatch":
      return windows?.privateChecks.has(splitAt(argument, "=")[0]) ? `${flag}:${quoted(prefix + argument)}` : undefined;
    default:
      return undefined;
  }
}

/** A request may have a folder, and may leave out `.lib`. Windows ignores case. */
function isSameLibrary(fileName: string, request: string): boolean {
  const wanted = Buffer.from(request, "latin1").toString().split(/[\\/]/).at(-1)?.toLowerCase();
  return [wanted, `${wanted}.lib`].includes(fileName.toLowerCase());
}
