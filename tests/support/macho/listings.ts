// What LLVM's tools read in an object, a program or a library of one architecture.
import { runTool } from "../tools.js";

function objdump(file: string, ...flags: string[]): Promise<string> {
  return runTool("llvm-objdump", ["--macho", ...flags, file]);
}

/** By raw name, in llvm-nm's words: "(__TEXT,__text) weak private external [alt entry]". */
export async function symbolDescriptions(file: string): Promise<Record<string, string>> {
  const listing = await runTool("llvm-nm", ["-m", file]);
  const lines = listing.matchAll(/^[0-9a-f ]{8,16} (\(.*(?:external|hidden|\])) (\S+)(?: \(for .*)?$/gm);
  return Object.fromEntries([...lines].map(([, description, name]) => [name, description]));
}

export interface ListedRelocation {
  section: string;
  offset: number;
  /** Without its prefix, as in "BRANCH26". */
  type: string;
  /** A symbol's name, or a section's if the entry is not extern. */
  target: string;
  extern: boolean;
}

export async function relocations(file: string): Promise<ListedRelocation[]> {
  const listing = await runTool("llvm-readobj", ["--relocations", file]);
  return [...listing.matchAll(/Section (\S+) \{\n([^}]*)\}/g)].flatMap(([, section, entries]) =>
    [...entries.matchAll(/(0x\w+) \d \d (\d) (?:\w+?_RELOC_)?(\w+) \d (.*)/g)].map(
      ([, offset, extern, type, target]) => ({
        section,
        offset: Number(offset),
        type,
        target,
        extern: extern === "1",
      }),
    ),
  );
}

/** The text of each load command whose name matches, on one line and without its size. */
export async function loadCommands(file: string, name: RegExp): Promise<string[]> {
  const commands = (await objdump(file, "--private-headers")).split(/^Load command \d+$/m).slice(1);
  const lines = commands.map((text) =>
    text
      .replace(/cmdsize \d+|\bcmd /g, "")
      .replace(/\s+/g, " ")
      .trim(),
  );
  return lines.filter((line) => name.test(line.split(" ")[0]));
}

export async function hasSubsections(file: string): Promise<boolean> {
  return (await objdump(file, "--private-header")).includes("SUBSECTIONS_VIA_SYMBOLS");
}

export async function sectionBytes(file: string, sectionName: string): Promise<Buffer> {
  const listing = await runTool("llvm-readobj", [`--hex-dump=${sectionName}`, file]);
  const rows = [...listing.matchAll(/^0x\w+ (.{35})/gm)].map(([, hex]) => hex.replaceAll(" ", ""));
  return Buffer.from(rows.join(""), "hex");
}

export async function dataInCode(file: string): Promise<{ address: number; length: number; kind: string }[]> {
  const entries = (await objdump(file, "--data-in-code")).matchAll(/^(0x\w+) +(\d+) (\w+)/gm);
  return [...entries].map(([, address, length, kind]) => ({ address: Number(address), length: Number(length), kind }));
}

export async function optimizationHints(file: string): Promise<{ kind: string; addresses: number[] }[]> {
  const hints = (await objdump(file, "--link-opt-hints")).split("identifier").slice(1);
  return hints
    .map((text) => ({
      kind: text.trim().split(/\s+/)[1],
      addresses: [...text.matchAll(/value (\w+)/g)].map(([, address]) => Number(address)),
    }))
    .filter(({ addresses }) => addresses.length > 0);
}
