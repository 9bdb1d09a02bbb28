import { basename } from "node:path";
import type { Program } from "../program.js";
import { runTool } from "../tools.js";
import { symbolTable } from "./tables.js";

/**
 * Where addr2line places the start of each function, as "file.c:12" without its folder; "??:0" or the like if nowhere.
 * A name that the program defines more than once gives each of its places, sorted.
 */
export async function sourceLines(
  { path, target }: Pick<Program, "path" | "target">,
  functions: readonly string[],
  reader: "gnu" | "llvm" = "gnu",
): Promise<Record<string, string[]>> {
  const addr2line = reader === "gnu" ? `${target.triple}-addr2line` : "llvm-addr2line";
  const defined = (await symbolTable(path)).filter(({ section }) => section !== "UND");
  const addresses = functions.map((name) => {
    // Bit 0 marks a Thumb function.
    const found = defined
      .filter((symbol) => symbol.name === name)
      .map(({ value }) => (target.arch === "arm" ? value - (value % 2) : value));
    if (found.length === 0) throw new Error(`${path} does not define ${name}.`);
    return [...new Set(found)].map((at) => `0x${at.toString(16)}`);
  });
  const listing = await runTool(addr2line, ["-e", path, ...addresses.flat()]);
  const places = [...listing.matchAll(/^(.*?:[\d?]+)/gm)].map(([, place]) => basename(place));
  if (places.length !== addresses.flat().length)
    throw new Error(`${addr2line} gave not one line an address:\n${listing}`);
  return Object.fromEntries(functions.map((name, i) => [name, places.splice(0, addresses[i].length).sort()]));
}
