import { sections } from "./tables.js";

/** The bytes of machine code in an object or a linked file. */
export async function codeSize(file: string): Promise<number> {
  return (await sections(file)).reduce((sum, { flags, size }) => sum + (flags.includes("X") ? size : 0), 0);
}
