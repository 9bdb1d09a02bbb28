// Gives each symbol of a COFF object its new name, and the strength that the job asks for.
import { bufferOf } from "../../formats/bytes.js";
import * as C from "../../formats/coff/constants.js";
import type { CoffDraft } from "../../formats/coff/draft.js";
import { holdsDebugInfo, holdsUnwindInfo } from "../../formats/coff/special-sections.js";
import type { WindowsToolchain } from "../../formats/coff/toolchain.js";
import { anonymousSection } from "../../model/anonymous-names.js";
import { NO_TABLE_INDEX } from "../../model/global-symbols.js";
import { Change, type ObjectEdits } from "../renamer.js";

/** LLVM puts this after the weak name, and GNU as does not. Both then add another external of the object, if it has one. */
const AFTER_WEAK_NAME = /^(\.default(?=\.|$))?(?:\.(.*))?$/s;

/** `newNames` is by old name. */
export function rewriteSymbols(
  draft: CoffDraft,
  edits: ObjectEdits,
  newNames: ReadonlyMap<string, string>,
  toolchain: WindowsToolchain,
): void {
  const { symbols } = draft.object;
  const { globals } = edits;
  const hasRecord = new Uint8Array(symbols.count);
  for (let record = 0; record < globals.count; record++) {
    const symbol = globals.tableIndex(record);
    if (symbol === NO_TABLE_INDEX) continue;
    hasRecord[symbol] = 1;
    if (edits.isRenamed(record)) draft.symbolNames[symbol] = bufferOf(edits.newName(record)).toString("latin1");
  }
  for (let i = 0; i < symbols.count; i = symbols.next(i)) {
    if (symbols.isWeakExternal(i)) renameDefault(draft, i, newNames);
    if (draft.isEmptied(symbols.section(i))) detach(draft, i, hasRecord[i] === 1);
    else if (edits.stripsNames && isLocalName(draft, i)) {
      draft.symbolNames[i] = edits.anonymize(() => bufferOf(symbols.nameBytes(i)).toString());
    }
  }
  draft.keepsFileNames = !edits.stripsNames;
  weakenDefinitions(draft, edits, toolchain);
}

/** The default is an external too, and the app's own copy of this object would define it again. */
function renameDefault(draft: CoffDraft, weak: number, newNames: ReadonlyMap<string, string>): void {
  const { symbols } = draft.object;
  const standIn = symbols.weakDefault(weak);
  if (!symbols.isWeakDefault(standIn)) return;
  const renamed = (name: string): string => newNames.get(name) ?? name;
  const weakName = symbols.name(weak);
  const lead = C.WEAK_DEFAULT + weakName;
  const name = symbols.name(standIn);
  const rest = name.startsWith(lead) ? AFTER_WEAK_NAME.exec(name.slice(lead.length)) : null;
  if (rest === null) return;
  const [mark, other] = [rest.at(1) ?? "", rest.at(2)];
  draft.symbolNames[standIn] =
    C.WEAK_DEFAULT + renamed(weakName) + mark + (other === undefined ? "" : `.${renamed(other)}`);
}

/** A symbol of an emptied section keeps its place in the table. If other objects know it, it must still resolve. */
function detach(draft: CoffDraft, i: number, isKnown: boolean): void {
  if (draft.object.isSectionSymbol(i)) return;
  const storageClass = isKnown ? C.IMAGE_SYM_CLASS_EXTERNAL : C.IMAGE_SYM_CLASS_STATIC;
  draft.symbolEdits.set(i, { storageClass, section: C.IMAGE_SYM_ABSOLUTE });
  if (!isKnown) draft.symbolNames[i] = draft.sectionNames[draft.object.symbols.section(i)];
}

/** A linker may read the name of what lies in a section that is meant for it. */
function isLocalName({ object }: CoffDraft, i: number): boolean {
  const { symbols, sections } = object;
  const storageClass = symbols.storageClass(i);
  if (storageClass !== C.IMAGE_SYM_CLASS_STATIC && storageClass !== C.IMAGE_SYM_CLASS_LABEL) return false;
  const section = symbols.section(i);
  if (!sections.has(section)) return !symbols.describesObject(i);
  return !object.isSectionSymbol(i) && !(sections.flags(section) & C.IMAGE_SCN_LNK_INFO);
}

/**
 * A definition that lost becomes local, and one that must yield becomes the default of a weak external. Either way it stays
 * where it is, since it may lead a COMDAT, and the code refers to a new symbol. GNU ld resolves no other object's
 * reference to a weak external, so for MinGW nothing yields.
 */
function weakenDefinitions(draft: CoffDraft, edits: ObjectEdits, toolchain: WindowsToolchain): void {
  const { symbols, sections } = draft.object;
  const wanted = Change.Lose | (toolchain === "msvc" ? Change.Yield : 0);
  const substitutes = new Map<number, number>();
  for (let record = 0; record < edits.globals.count; record++) {
    const changes = edits.changes(record) & wanted;
    if (changes === 0) continue;
    const i = edits.globals.tableIndex(record);
    const [name, type, section] = [draft.symbolNames[i] ?? symbols.name(i), symbols.type(i), symbols.section(i)];
    if (changes & Change.Lose) {
      draft.symbolEdits.set(i, { storageClass: C.IMAGE_SYM_CLASS_STATIC, section });
      substitutes.set(i, draft.addSymbol({ name, type }));
    } else {
      const unique = edits.slice.prefix + anonymousSection(edits.position, section);
      draft.symbolNames[i] = `${C.WEAK_DEFAULT}${name}.default.${unique}`;
      substitutes.set(i, draft.addSymbol({ name, type, weakDefault: i }));
    }
  }
  // Unwind and debug information describe the object's own bytes.
  const isProgram = (section: number): boolean =>
    !holdsUnwindInfo(sections, section) && !holdsDebugInfo(sections, section);
  if (substitutes.size > 0) draft.substitute(substitutes, isProgram);
}
