// The symbols whose names must agree with the runtime's names, and so are not the general rule's to spell.
import { bytesOf } from "../../formats/bytes.js";
import { classStubName, MESSAGE_STUB_PREFIX, parseClassStub } from "../../formats/macho/class-stubs.js";
import { PROTOCOL_SYMBOL } from "../../formats/macho/objc-metadata.js";
import { type Resolution, Scope } from "../../model/resolution.js";
import { addPrefix } from "../../patterns/manglings/add-prefix.js";
import { asText, type Spellings } from "../new-names.js";
import type { RenamedNames } from "../renamed-names.js";
import type { ObjCEdits } from "./objc-edits.js";

const BEGINNINGS = ["_OBJC_", "__OBJC_", "l_OBJC_", "__PROTOCOL_", "_objc_msgSend"].map(bytesOf);
const CLASS_PART = /^_OBJC_(?:CLASS|METACLASS|EHTYPE|IVAR)_\$_([^.]+)/;

/** The numbers of the names that the Objective-C compiler may have made. */
function objCSymbols({ names, columns }: Resolution): number[] {
  const ids: number[] = [];
  for (let id = 0; id < names.count; id++) {
    if (columns.scope[id] !== Scope.Absent && BEGINNINGS.some((each) => names.startsWith(id, each))) ids.push(id);
  }
  return ids;
}

/** The selectors that the code sends through stubs, which the final linker makes from their names. */
export function stubSelectors(resolution: Resolution): string[] {
  return objCSymbols(resolution).flatMap((id) => {
    const name = resolution.names.text(id);
    return name.startsWith(MESSAGE_STUB_PREFIX)
      ? name.slice(MESSAGE_STUB_PREFIX.length)
      : (parseClassStub(name)?.selector ?? []);
  });
}

/**
 * Corrects `spellings` and `renamed`. Where the members stay apart those already cover every hidden name. Before a
 * prelink they cover none, and a class's symbols still follow it, since a debugger finds ivars by their symbols.
 */
export function spellObjCSymbols(
  resolution: Resolution,
  { classes, protocols, selectors }: ObjCEdits,
  prefix: string,
  spellings: Spellings,
  { scope, isRenamed }: RenamedNames,
): void {
  const { names } = resolution;
  const spell = (id: number, name: string | undefined): void => {
    spellings[id] = name === undefined ? undefined : Buffer.from(name).toString("latin1");
    isRenamed[id] = Number(name !== undefined);
  };
  const ids = objCSymbols(resolution);
  for (const id of ids.filter((each) => scope[each] === Scope.Hidden)) {
    const name = names.text(id);
    const protocol = PROTOCOL_SYMBOL.exec(name)?.[1];
    if (protocol === undefined) {
      const followsClass = spellings[id] === undefined && classes.has(CLASS_PART.exec(name)?.[1] ?? "");
      if (followsClass) spell(id, `_${addPrefix(name.slice(1), prefix)}`);
    } else if (protocols.has(protocol)) {
      spell(id, name.slice(0, -protocol.length) + protocols.get(protocol));
    } else if (isRenamed[id]) {
      // It is the same protocol as the app's, so the two copies should still become one.
      spell(id, undefined);
      scope[id] = Scope.Shared;
    }
  }
  for (const id of ids.filter((each) => scope[each] === Scope.Imported)) {
    const name = names.text(id);
    const stub = parseClassStub(name);
    if (stub !== undefined) {
      const symbol = bytesOf(stub.classSymbol);
      const classSymbol = asText(spellings[names.find(symbol, 0, symbol.length)] ?? "") || stub.classSymbol;
      const newName = classStubName({ selector: selectors.get(stub.selector) ?? stub.selector, classSymbol });
      if (newName !== name) spell(id, newName);
    } else if (name.startsWith(MESSAGE_STUB_PREFIX)) {
      const selector = selectors.get(name.slice(MESSAGE_STUB_PREFIX.length));
      if (selector !== undefined) spell(id, MESSAGE_STUB_PREFIX + selector);
    }
  }
}
