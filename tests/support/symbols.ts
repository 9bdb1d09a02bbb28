import { runTool } from "./tools.js";

export interface ListedSymbol {
  /** The raw name, with Mach-O's leading underscore. */
  name: string;
  /** nm's letter: upper case for a global, "U" for undefined. */
  type: string;
  address: number;
}

/** The symbols of an object, library or program in address order, as llvm-nm reads them with the given flags. */
export async function symbols(file: string, flags: readonly string[] = []): Promise<ListedSymbol[]> {
  const listing = await runTool("llvm-nm", ["--format=bsd", "--numeric-sort", ...flags, file]);
  return [...listing.matchAll(/^([0-9a-f]{8,16}|[ -]{8,16}) (\S) (.*?)(?: \(indirect for .*)?$/gm)].map(
    ([, address, type, name]) => ({
      name,
      type,
      address: parseInt(address, 16) || 0,
    }),
  );
}

function sortedNames(listed: readonly ListedSymbol[]): string[] {
  return listed.map(({ name }) => name).sort();
}

/** The sorted names that a file defines for others, private externs and commons included. */
export async function definedGlobals(file: string, flags: readonly string[] = []): Promise<string[]> {
  return sortedNames(await symbols(file, ["--extern-only", "--defined-only", ...flags]));
}

/** The sorted names that a file, or any of its members, needs from elsewhere. */
export async function undefinedSymbols(file: string, flags: readonly string[] = []): Promise<string[]> {
  const needed = (await symbols(file, flags)).filter(({ type }) => "Uwv".includes(type));
  return [...new Set(sortedNames(needed))];
}

/** A library's index, in its own order. */
export async function archiveIndex(library: string): Promise<{ name: string; member: string }[]> {
  const listing = await runTool("llvm-nm", ["--print-armap", library]);
  const index = /^Archive map\n((?:.+\n)*)/m.exec(listing)?.[1] ?? "";
  return [...index.matchAll(/^(.+?) in (.+)$/gm)].map(([, name, member]) => ({ name, member }));
}

/** A library's member names, in order. */
export async function memberNames(library: string): Promise<string[]> {
  return (await runTool("llvm-ar", ["t", library])).split("\n").slice(0, -1);
}
