// The linker options that an object carries in its `.drectve` section, such as `/EXPORT:open` or `-aligncomm:"buffer",4`.
import { bufferOf } from "../bytes.js";
import type { CoffObject } from "./read.js";

export const DIRECTIVE_SECTION = ".drectve";

/** Quotes may begin anywhere in a word. Spaces and NULs part the words, and a UTF-8 mark may come before them all. */
const WORD = /^\xef\xbb\xbf|(?:[^ \t\r\n\0"]|"[^"]*"?)+/g;
const OPTION = /^([-/][\w-]+):(.*)$/s;

export interface Directive {
  /** As it is written, with its dash or slash. */
  readonly flag: string;
  /** In lower case, without those. */
  readonly option: string;
  /** Without quotes. */
  readonly argument: string;
}

export function directiveText(object: CoffObject, section: number): string {
  return bufferOf(object.sections.contents(section)).toString("latin1");
}

export function readDirectives(object: CoffObject): Directive[] {
  return object.sections
    .named(DIRECTIVE_SECTION)
    .flatMap((section) => directiveText(object, section).match(WORD) ?? [])
    .flatMap((word) => parseDirective(word) ?? []);
}

/** `edit` returns a directive's new text, which may be empty, or undefined to leave it as it is. */
export function editDirectives(text: string, edit: (directive: Directive) => string | undefined): string {
  return text.replace(WORD, (word) => {
    const directive = parseDirective(word);
    return (directive && edit(directive)) ?? word;
  });
}

function parseDirective(word: string): Directive | undefined {
  const match = OPTION.exec(word.replaceAll('"', ""));
  return match === null ? undefined : { flag: match[1], option: match[1].slice(1).toLowerCase(), argument: match[2] };
}

/** GNU ld's reader takes few characters in a bare name. */
export function quoted(name: string): string {
  return `"${name}"`;
}

/** The part before the first separator, and the rest with that separator. */
export function splitAt(argument: string, separator: "," | "="): [first: string, rest: string] {
  const at = argument.indexOf(separator);
  return at < 0 ? [argument, ""] : [argument.slice(0, at), argument.slice(at)];
}

/**
 * The symbol of `name[=symbol][,@ordinal][,DATA]…`. Undefined for an export that forwards to another DLL. On x86, MinGW's
 * compilers leave out the underscore here and Microsoft's do not. A pragma may do either, or leave out `@8` too.
 */
export function exportedSymbol({ flag, argument }: Directive, object: CoffObject): string | undefined {
  const names = splitAt(argument, ",")[0].split("=");
  const name = names.at(1) ?? names[0];
  if (names.length > 1 && name.includes(".")) return undefined;
  const inGnuTerms = symbolOfGnuName(name, object);
  const readings = flag === "-export" || !name.startsWith("_") ? [inGnuTerms, name] : [name, inGnuTerms];
  return object.findExternal(readings[0]) ?? object.findExternal(readings[1]) ?? readings[0];
}

/** The symbol that a name in MinGW's directives means. `@open@8`, `open@@8` and `?open@@YAXXZ` have no underscore. */
export function symbolOfGnuName(name: string, { hasUnderscore }: CoffObject): string {
  return !hasUnderscore || /^[@?]|@@/.test(name) ? name : `_${name}`;
}

export function gnuNameOf(symbol: string, { hasUnderscore }: CoffObject): string {
  return hasUnderscore && symbol.startsWith("_") ? symbol.slice(1) : symbol;
}
