// The part that a member of an import library plays. GNU's tools write three kinds of object for a DLL: a head that
// starts its tables, an entry for each import, which refers to the head, and a tail that ends the tables.
import { bufferOf } from "../bytes.js";
import type { CoffSymbol } from "./symbol.js";

/** `head` and `tail` are the symbols by which the parts find each other. Microsoft's members are all "other". */
export type ImportPart =
  | { readonly role: "head"; readonly head: string; readonly tail?: string }
  | { readonly role: "entry"; readonly head: string }
  | { readonly role: "tail"; readonly tail: string }
  | { readonly role: "other" };

/** The sections of the import tables, and of the tables for delayed loading. */
export const IMPORT_SECTIONS = [".idata$", ".didat$"];

const HEAD_SYMBOL = /^_?_head_/;
const TAIL_SYMBOL = /_iname$/;

/** For an object that has one of `IMPORT_SECTIONS`. */
export function importPartOf(symbols: readonly CoffSymbol[]): ImportPart {
  const find = (kind: CoffSymbol["kind"], pattern: RegExp): string | undefined =>
    symbols
      .flatMap((symbol) => (symbol.kind === kind ? bufferOf(symbol.name).toString("latin1") : []))
      .find((name) => pattern.test(name));
  // An entry is looked for first, since the import that it defines can have any name.
  const wantedHead = find("undefined", HEAD_SYMBOL);
  if (wantedHead !== undefined) return { role: "entry", head: wantedHead };
  const head = find("defined", HEAD_SYMBOL);
  if (head !== undefined) return { role: "head", head, tail: find("undefined", TAIL_SYMBOL) };
  const tail = find("defined", TAIL_SYMBOL);
  return tail === undefined ? { role: "other" } : { role: "tail", tail };
}
