// The contents of a module's data segments.
import type { WasmModule } from "./read.js";

const DATA_SECTION = 11;
const Mode = { Passive: 1, NamesMemory: 2 } as const;

export function readDataSegments(module: WasmModule): Uint8Array[] {
  const section = module.section(DATA_SECTION);
  if (section === undefined) return [];
  return section.vector(() => {
    const mode = section.uleb128();
    if (mode & Mode.NamesMemory) section.uleb128();
    if (!(mode & Mode.Passive)) {
      // In an object, its address is one instruction with one operand, and then `end`.
      section.byte();
      section.uleb128();
      section.byte();
    }
    return module.bytes.subarray(section.skipSized(), section.offset);
  });
}
