// What an object or program says about the processor and the stack that it needs.

import { runTool } from "../tools.js";

/** `e_flags`, of a library's first member. */
export async function headerFlags(file: string): Promise<number> {
  return Number(/^ +Flags: +(0x\w+)/m.exec(await runTool("llvm-readelf", ["--file-header", file]))![1]);
}

/** Each note's owner and type, as in "GNU NT_GNU_PROPERTY_TYPE_0". */
export async function notes(file: string): Promise<string[]> {
  const listing = await runTool("llvm-readelf", ["--notes", file]);
  return [...listing.matchAll(/^ {2}(\S+) +0x\w+\t(NT_\w+|.*)/gm)].map(([, owner, type]) => `${owner} ${type}`);
}

/** One line for each entry of `.note.gnu.property`, such as "x86 feature: IBT, SHSTK" or "aarch64 feature: BTI, PAC". */
export async function gnuProperties(file: string): Promise<string[]> {
  const listing = await runTool("llvm-readelf", ["--notes", file]);
  const lists = [...listing.matchAll(/Properties:(.*\n(?: {4}.*\n)*)/g)];
  return lists.flatMap(([, list]) => list.trim().split(/\n +/));
}

/** ARM or RISC-V build attributes in GNU readelf's words, as in `{ Tag_ABI_VFP_args: "VFP registers" }`. */
export async function attributes(file: string): Promise<Record<string, string>> {
  const listing = await runTool("readelf", ["--arch-specific", file]);
  return Object.fromEntries([...listing.matchAll(/^ +(Tag_\w+): "?(.*?)"?$/gm)].map(([, tag, value]) => [tag, value]));
}

/** For a linked file. Without PT_GNU_STACK the kernel's default applies, which is executable on some processors. */
export async function stackIsExecutable(file: string): Promise<boolean> {
  const listing = await runTool("llvm-readelf", ["--wide", "--segments", file]);
  return !/^ +GNU_STACK .* RW {2}0x/m.test(listing);
}
