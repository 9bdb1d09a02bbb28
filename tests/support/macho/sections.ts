import { runTool } from "../tools.js";

export interface ListedSection {
  /** Segment and section, as in "__TEXT,__text". */
  name: string;
  address: number;
  size: number;
  offset: number;
}

/** The sections of a program, an object, or all of a library's members, as llvm-readobj reads them. */
export async function sections(file: string): Promise<ListedSection[]> {
  const listing = await runTool("llvm-readobj", ["--sections", file]);
  const fields = /Name: (\S+) .*\n +Segment: (\S+) .*\n +Address: (\w+)\n +Size: (\w+)\n +Offset: (\d+)/g;
  return [...listing.matchAll(fields)].map(([, section, segment, address, size, offset]) => ({
    name: `${segment},${section}`,
    address: Number(address),
    size: Number(size),
    offset: Number(offset),
  }));
}

/** Total bytes by section name, such as "__TEXT,__text". */
export async function sectionSizes(file: string): Promise<Record<string, number>> {
  const sizes: Record<string, number> = {};
  for (const { name, size } of await sections(file)) sizes[name] = (sizes[name] ?? 0) + size;
  return sizes;
}
