import { expect } from "vitest";
import { attempt } from "../command.js";
import type { Program } from "../program.js";
import { symbols, type ListedSymbol } from "../symbols.js";
import { runTool, tool } from "../tools.js";
import { sections } from "./sections.js";

/** The number that the merge gives a repeated local name. */
const RENAME_SUFFIX = /\.\d+$/;

/** A program's debug info as dsymutil links it, in words that do not depend on where anything lies. */
export class Dsym {
  private constructor(
    readonly path: string,
    private readonly symbols: readonly ListedSymbol[],
  ) {}

  /** dsymutil must have nothing to say, and its output must verify. */
  static async of({ path }: Pick<Program, "path">): Promise<Dsym> {
    // Sharing types between units would make each unit depend on how the units are spread over objects.
    const outcome = await attempt(tool("dsymutil"), ["--flat", "--no-odr", path, "-o", `${path}.dwarf`]);
    expect(outcome).toEqual({ status: 0, stdout: "", stderr: "" });
    await runTool("llvm-dwarfdump", ["--verify", `${path}.dwarf`]);
    const defined = (await symbols(path)).filter(({ type, name }) => type !== "U" && !name.includes("_mh_"));
    return new Dsym(`${path}.dwarf`, defined);
  }

  /** Where each function of that name starts, as "file:line", sorted. */
  async starts(name: string): Promise<string[]> {
    const addresses = this.symbols.filter((symbol) => plainName(symbol) === name).map(({ address }) => address);
    const frames = await this.symbolize(addresses);
    return frames.map((stack) => /(\S+:\d+):\d+$/.exec(stack)![1]).sort();
  }

  /** For each function, sorted: its name, and each offset at which the file, line, column or inlined frames change. */
  async lines(): Promise<string[]> {
    const [{ address: start, size }] = await sections(this.path);
    const functions = this.symbols.filter(({ address }) => address >= start && address < start + size);
    const frames = await this.symbolize(Array.from({ length: size }, (_, i) => start + i));
    const described = functions.flatMap((symbol) => {
      const end = functions.find(({ address }) => address > symbol.address)?.address ?? start + size;
      const own = frames.slice(symbol.address - start, end - start);
      const rows = own.flatMap((stack, i) => (stack === own[i - 1] || stack.includes("??:0") ? [] : `+${i} ${stack}`));
      return rows.length === 0 ? [] : [[plainName(symbol), ...rows].join("\n")];
    });
    return described.sort();
  }

  /** The entries of each unit, sorted. Code addresses count from their function, and data addresses become names. */
  async units(): Promise<string[]> {
    const dump = await runTool("llvm-dwarfdump", ["--debug-info", this.path]);
    const units = dump.split(/^0x\w+: Compile Unit: .*\n/m).slice(1);
    return units.map((unit) => this.withoutPlaces(unit)).sort();
  }

  private withoutPlaces(unit: string): string {
    // The unit's own entry holds nothing but places, apart from its name.
    const [own, ...entries] = unit.trim().split("\n\n");
    let start = 0;
    const described = entries.map((entry) => {
      // dsymutil keeps a dropped function that a call names, with addresses that mean nothing. They become NaN.
      if (entry.includes("DW_TAG_subprogram") && !entry.includes("DW_AT_declaration")) {
        start = Number(/DW_AT_low_pc\s+\((\w+)/.exec(entry)?.[1]);
      }
      return entry
        .replace(/DW_OP_addr (0x\w+)/g, (_, address) => `DW_OP_addr ${this.nameAt(Number(address))}`)
        .replace(/(DW_OP_const[48]u) (0x\w+)(?=, DW_OP_\w*tls)/g, (_, op, at) => `${op} ${this.nameAt(Number(at))}`)
        .replace(/(?<=_pc\s+\(|\[|, )0x\w{8,16}(?=[,)])/g, (address) => `+${Number(address) - start}`)
        .replace(/^0x\w+:|(?<=\()0x\w{8}(?:\w{8})?(?=[ :\n])/g, "");
    });
    return [/DW_AT_name.*/.exec(own)![0], ...described].join("\n");
  }

  private nameAt(address: number): string {
    const symbol = this.symbols.find((candidate) => candidate.address === address);
    return symbol === undefined ? "nowhere" : plainName(symbol);
  }

  /** Each address's frames, innermost first. */
  private async symbolize(addresses: readonly number[]): Promise<string[]> {
    if (addresses.length === 0) return [];
    const flags = [`--obj=${this.path}`, "--basenames", "--functions=short"];
    const text = await runTool("llvm-symbolizer", [...flags, ...addresses.map((at) => `0x${at.toString(16)}`)]);
    return text
      .trim()
      .split("\n\n")
      .map((stack) => stack.replaceAll("\n", " "));
  }
}

function plainName({ name }: ListedSymbol): string {
  return name.replace(RENAME_SUFFIX, "");
}
