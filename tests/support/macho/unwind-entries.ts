import { runTool } from "../tools.js";
import { LinkedImage } from "./linked-image.js";

/** How to unwind one function, with no address in it, so that two links of the same code compare equal. */
export interface UnwindEntry {
  /** The compact encoding in hex, less its personality number; "dwarf" if it points at an FDE; or "none". */
  encoding: string;
  personality?: string;
  /** The LSDA's header and call-site table, in hex. */
  lsda?: string;
  /** The bytes covered, from the function's start, then the CIE's instructions and the FDE's. */
  fde?: string[];
}

const PERSONALITY_MASK = 0x30000000;
const DW_EH_PE_OMIT = 0xff;

/**
 * Every function of a linked program by raw name, with the entry that the unwinder would find for it.
 * Static functions may share a name, so each name has a list, sorted by content.
 */
export async function unwindEntries(program: string): Promise<Record<string, UnwindEntry[]>> {
  const [image, info, fdes] = await Promise.all([
    LinkedImage.read(program),
    readUnwindInfo(program),
    readFdes(program),
  ]);
  const dwarfMode = image.isArm64 ? 3 : 4;

  function handlers(personality?: number, lsda?: number) {
    return {
      ...(personality && { personality: image.pointee(personality) }),
      ...(lsda && { lsda: callSites(image.bytesAt(lsda)) }),
    };
  }

  function describe(address: number, row?: Row): UnwindEntry {
    if (!row?.encoding) return { encoding: "none" };
    if (((row.encoding >> 24) & 15) === dwarfMode) {
      const fde = fdes.get(row.encoding & 0xffffff);
      if (!fde) throw new Error(`The unwind entry at 0x${row.offset.toString(16)} points at no FDE`);
      if (address >= fde.end) return { encoding: "none" };
      const covered = `covers ${fde.start - address}..${fde.end - address}`;
      return { encoding: "dwarf", ...handlers(fde.personality, fde.lsda), fde: [covered, ...fde.instructions] };
    }
    const personality = info.personalities[((row.encoding & PERSONALITY_MASK) >> 28) - 1];
    const lsda = info.lsdas.get(row.offset);
    return {
      encoding: `0x${((row.encoding & ~PERSONALITY_MASK) >>> 0).toString(16).padStart(8, "0")}`,
      ...handlers(personality && image.base + personality, lsda && image.base + lsda),
    };
  }

  // The linker folds neighbours that unwind alike, so a row lasts until the next one.
  const entries: Record<string, UnwindEntry[]> = {};
  let next = 0;
  for (const { name, address } of image.functions) {
    while (next < info.rows.length && image.base + info.rows[next].offset <= address) next++;
    (entries[name] ??= []).push(describe(address, info.rows[next - 1]));
  }
  for (const list of Object.values(entries)) list.sort((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1));
  return entries;
}

interface Row {
  offset: number;
  encoding: number;
}

/** __unwind_info, in offsets from the Mach header. */
async function readUnwindInfo(program: string) {
  const listing = await runTool("llvm-objdump", ["--macho", "--unwind-info", program]);
  const numbers = (pattern: RegExp) => [...listing.matchAll(pattern)].map((match) => match.slice(1).map(Number));
  const rows = numbers(/function offset=(\w+), encoding(?:\[\d+\])?=(\w+)/g);
  const ends = numbers(/function offset=(\w+), 2nd level page offset=0x0+,/g).map(([offset]) => [offset, 0]);
  return {
    rows: [...rows, ...ends].map(([offset, encoding]): Row => ({ offset, encoding })),
    personalities: numbers(/personality\[\d+\]: (\w+)/g).flat(),
    lsdas: new Map(numbers(/function offset=(\w+), LSDA offset=(\w+)/g).map(([offset, lsda]) => [offset, lsda])),
  };
}

interface Fde {
  start: number;
  end: number;
  personality?: number;
  lsda?: number;
  instructions: string[];
}

/** __eh_frame's FDEs, by their offset in the section. */
async function readFdes(program: string): Promise<Map<number, Fde>> {
  const listing = await runTool("llvm-dwarfdump", ["--eh-frame", program]);
  const records = new Map(listing.split(/^(?=[0-9a-f]{8} )/m).map((text) => [parseInt(text, 16), text]));
  const fdes = new Map<number, Fde>();
  for (const [offset, text] of records) {
    const header = / FDE cie=(\w+) pc=(\w+)\.\.\.(\w+)/.exec(text);
    if (!header) continue;
    const [cie, start, end] = header.slice(1).map((hex) => parseInt(hex, 16));
    const both = records.get(cie) + text;
    const address = (label: string) => parseInt(new RegExp(`${label} Address: (\\w+)`).exec(both)?.[1] ?? "0", 16);
    const instructions = [...both.matchAll(/^ +(DW_CFA_(?!nop).*?)(?: to 0x\w+)?$/gm)].map((match) => match[1]);
    fdes.set(offset, { start, end, personality: address("Personality"), lsda: address("LSDA"), instructions });
  }
  return fdes;
}

/** The part of an LSDA that holds no address. Its label is no use: every object numbers its own from zero. */
function callSites(lsda: Buffer): string {
  let at = 0;
  function uleb(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      value += (lsda[at] & 127) * scale;
      if (!(lsda[at++] & 128)) return value;
    }
  }
  if (lsda[at++] !== DW_EH_PE_OMIT) return "not an LSDA";
  if (lsda[at++] !== DW_EH_PE_OMIT) uleb(); // the type table's offset
  at++; // the call sites' encoding
  const size = uleb();
  return lsda.toString("hex", 0, at + size);
}
