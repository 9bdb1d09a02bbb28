// The tables of an object, a program, or all of a library's members, as llvm-readelf lists them.

import { runTool } from "../tools.js";

export interface ListedSection {
  index: number;
  name: string;
  /** Without its prefix: "PROGBITS", "INIT_ARRAY". */
  type: string;
  address: number;
  offset: number;
  size: number;
  entrySize: number;
  /** readelf's letters, such as "AXG". */
  flags: string;
  link: number;
  info: number;
  alignment: number;
}

export interface ListedSymbol {
  name: string;
  value: number;
  size: number;
  /** "FUNC", "OBJECT", "TLS", "IFUNC" and so on. */
  type: string;
  binding: "LOCAL" | "GLOBAL" | "WEAK" | "UNIQUE";
  visibility: "DEFAULT" | "HIDDEN" | "PROTECTED" | "INTERNAL";
  section: number | "UND" | "ABS" | "COM";
}

export interface ListedGroup {
  signature: string;
  comdat: boolean;
  /** The names of its sections. */
  members: string[];
}

export interface ListedRelocation {
  /** The name of the relocation section, such as ".rela.text". */
  section: string;
  offset: number;
  type: string;
  /** A section's name for a section symbol, and "" for none. */
  symbol: string;
  /** Undefined for REL. */
  addend?: number;
}

const SECTION =
  /^ +\[ *(\d+)\] (\S*) +(\S+(?: SECTION INDICES)?) +(\w{8,16}) (\w{6,}) (\w{6,}) (\w{2,}) +([A-Za-z]*) +(\d+) +(\d+) +(\d+)$/gm;
const SYMBOL = /^ *[1-9]\d*: (\w+) +(\w+) (\w+) +(\w+) +(\w+) +(?:\[.*?\] +)?(\w+) ?(.*)$/gm;
const GROUP = /^(COMDAT)?.*group section \[ *\d+\] `.*' \[(.*)\] contains \d+ sections:\n.*\n((?: +\[.*\n)*)/gm;
const RELOCATION =
  /^Relocation section '(.*)' at|^(\w{8,16}) +\w+ (R_\S+) *(?:\w{8,16} +(\S*))? *(?:([+-]?) ?(\w+))?$/gm;

async function rows(file: string, flag: string, row: RegExp): Promise<string[][]> {
  return [...(await runTool("llvm-readelf", ["--wide", flag, file])).matchAll(row)].map((match) => match.slice(1));
}

/** Section 0 is included, so a single object's list can be indexed by `link` or by a symbol's `section`. */
export async function sections(file: string): Promise<ListedSection[]> {
  return (await rows(file, "--sections", SECTION)).map(
    ([index, name, type, address, offset, size, entrySize, flags, link, info, alignment]) => ({
      index: Number(index),
      name,
      type,
      address: parseInt(address, 16),
      offset: parseInt(offset, 16),
      size: parseInt(size, 16),
      entrySize: parseInt(entrySize, 16),
      flags,
      link: Number(link),
      info: Number(info),
      alignment: Number(alignment),
    }),
  );
}

/** In table order, less symbol 0. A linked file's dynamic symbols come first. */
export async function symbolTable(file: string): Promise<ListedSymbol[]> {
  return (await rows(file, "--symbols", SYMBOL)).map(
    ([value, size, type, binding, visibility, section, name]) =>
      ({
        name,
        value: parseInt(value, 16),
        size: Number(size),
        type,
        binding,
        visibility,
        section: /^\d/.test(section) ? Number(section) : section,
      }) as ListedSymbol,
  );
}

export async function groups(file: string): Promise<ListedGroup[]> {
  return (await rows(file, "--section-groups", GROUP)).map(([comdat, signature, members]) => ({
    signature,
    comdat: comdat !== undefined,
    members: [...members.matchAll(/\] +(.*)/g)].map(([, name]) => name),
  }));
}

export async function relocations(file: string): Promise<ListedRelocation[]> {
  const listed: ListedRelocation[] = [];
  let section = "";
  for (const [heading, offset, type, symbol = "", sign, digits] of await rows(file, "--relocs", RELOCATION)) {
    section = heading ?? section;
    if (heading !== undefined) continue;
    const addend = digits === undefined ? undefined : parseInt(sign + digits, 16);
    listed.push({ section, offset: parseInt(offset, 16), type, symbol, addend });
  }
  return listed;
}
