// The part that a member of an import library plays. GNU's tools write three kinds of object for a DLL: a head that
// starts its tables, an entry for each import, which refers to the head, and a tail that ends the tables.
import type { CoffObject } from "./read.js";
import { isByMicrosoft } from "./toolchain.js";

/** `head` and `tail` are the symbols by which the parts find each other. Microsoft's members are all "other". */
export type ImportPart =
  | { readonly role: "head"; readonly head: string; readonly tail?: string }
  | { readonly role: "entry"; readonly head: string }
  | { readonly role: "tail"; readonly tail: string }
  | { readonly role: "other" };

/** The sections of the import tables, and of the tables for delayed loading. */
const IMPORT_SECTIONS = [".idata$", ".didat$"];

const HEAD_SYMBOL = /^_?_head_/;
const TAIL_SYMBOL = /_iname$/;

/** Undefined for an object that has no import tables. */
export function importPartOf({ sections, symbols }: CoffObject): ImportPart | undefined {
  if (!IMPORT_SECTIONS.some((name) => sections.named(name).length > 0)) return undefined;
  const find = (kind: "defined" | "undefined", pattern: RegExp): string | undefined => {
    for (let i = 0; i < symbols.count; i = symbols.next(i)) {
      const isOfKind = symbols.isExternal(i) && symbols.isUndefined(i) === (kind === "undefined");
      if (isOfKind && pattern.test(symbols.name(i))) return symbols.name(i);
    }
    return undefined;
  };
  // An entry is looked for first, since the import that it defines can have any name.
  const wantedHead = find("undefined", HEAD_SYMBOL);
  if (wantedHead !== undefined) return { role: "entry", head: wantedHead };
  const head = find("defined", HEAD_SYMBOL);
  if (head !== undefined) return { role: "head", head, tail: find("undefined", TAIL_SYMBOL) };
  const tail = find("defined", TAIL_SYMBOL);
  return tail === undefined ? { role: "other" } : { role: "tail", tail };
}

/**
 * LLVM's import libraries give an import a second name by an object that holds nothing but a weak external. It poses as
 * Microsoft's work, with the version 0.
 */
export function isImportAlias(object: CoffObject): boolean {
  const { sections, symbols } = object;
  return isByMicrosoft(object) && symbols.value(0) === 0 && sections.count === 1 && sections.size(1) === 0;
}
