// What a bitcode module says of its own target and compiler. Unlike the symbol table, every module has these records,
// and LLVM keeps their form from one version to the next.
import { type Block, BlockId, readBlocks, readEntries } from "./bitstream.js";

const IDENTIFICATION_CODE_STRING = 1;
const MODULE_CODE_TRIPLE = 2;
/** In a group of attributes, this number leads one whose key and value are strings, each ended by a zero. */
const STRING_ATTRIBUTE = 4;

/** The first module's triple. Undefined if it has none, as in what llvm-as makes of a file that names no target. */
export function readTriple(file: Uint8Array, place: string): string | undefined {
  return textRecord(topBlock(file, BlockId.Module, place), MODULE_CODE_TRIPLE, place) || undefined;
}

/** The major version of the LLVM that wrote it. Undefined for Apple's compilers, which number themselves otherwise. */
export function readLlvmVersion(file: Uint8Array, place: string): number | undefined {
  const producer = textRecord(topBlock(file, BlockId.Identification, place), IDENTIFICATION_CODE_STRING, place);
  const digits = /^LLVM(\d+)\./.exec(producer ?? "")?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** Every value that the first module's functions give to a string attribute, such as "target-cpu". */
export function readAttributeValues(file: Uint8Array, key: string, place: string): string[] {
  const module = topBlock(file, BlockId.Module, place);
  const lead = `${String.fromCharCode(STRING_ATTRIBUTE)}${key}\0`;
  for (const entry of module === undefined ? [] : readEntries(module, place)) {
    if (!("body" in entry) || entry.id !== BlockId.AttributeGroups) continue;
    // Searching for the key spares us the forms of all other attributes, which grow with each release.
    return [...readEntries(entry, place)].flatMap((group) =>
      "body" in group ? [] : (textOf(group.operands).split(lead).at(1)?.split("\0")[0] ?? []),
    );
  }
  return [];
}

function topBlock(file: Uint8Array, id: number, place: string): Block | undefined {
  return readBlocks(file, place).find((block) => block.id === id);
}

function textRecord(block: Block | undefined, code: number, place: string): string | undefined {
  for (const entry of block === undefined ? [] : readEntries(block, place)) {
    if (!("body" in entry) && entry.code === code) return textOf(entry.operands);
  }
  return undefined;
}

function textOf(operands: readonly number[]): string {
  return Buffer.from(operands).toString("latin1");
}
