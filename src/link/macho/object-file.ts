import { alignUp } from "../../formats/align.js";
import { TWO_TO_32 } from "../../formats/bytes.js";
import { DWARF_SEGMENT } from "../../formats/macho/dwarf-sections.js";
import { RELOCATION_SIZE } from "../../formats/macho/relocations.js";
import { isZerofill } from "../../formats/macho/section.js";
import { encodeHeader, type FileRegion, type ObjectDescription } from "../../formats/macho/write-commands.js";
import type { OutputSection } from "./layout.js";
import { tooLarge } from "./limits.js";

const TABLE_ALIGNMENT = 8;
/** The parts of the file after the load commands, in order. */
const PARTS = ["contents", "relocations", "dataInCode", "hints", "symbols", "strings"] as const;
type PartName = (typeof PARTS)[number];

export type ObjectFacts = Pick<
  ObjectDescription,
  "cpu" | "pointerSize" | "subsectionsViaSymbols" | "platforms" | "linkerOptions" | "symbolCounts"
>;

/** Puts a header before the finished parts of an object, and padding between them. */
export function assembleObject(
  facts: ObjectFacts,
  sections: readonly OutputSection[],
  parts: Readonly<Record<PartName, Uint8Array>>,
): Uint8Array[] {
  const headerFor = (regions: Record<PartName, FileRegion>): Uint8Array =>
    encodeHeader({
      ...facts,
      sections: sections.map((section) => ({
        ...section,
        fileOffset: isZerofill(section.flags) ? 0 : regions.contents.offset + section.address,
        relocationOffset:
          section.relocationCount === 0 ? 0 : regions.relocations.offset + section.firstRelocation * RELOCATION_SIZE,
      })),
      contentsOffset: regions.contents.offset,
      dataInCode: regions.dataInCode,
      optimizationHints: regions.hints,
      symbolsOffset: regions.symbols.offset,
      strings: regions.strings,
    });
  const regions = placeParts(parts, headerFor(placeParts(parts, 0)).length);
  if (regions.strings.offset + regions.strings.size >= TWO_TO_32) {
    const hasDwarf = sections.some(({ segment }) => segment === DWARF_SEGMENT);
    throw tooLarge("the merged object would have 4 GiB or more", undefined, hasDwarf);
  }

  const chunks = [headerFor(regions)];
  let end = chunks[0].length;
  for (const name of PARTS) {
    chunks.push(new Uint8Array(regions[name].offset - end), parts[name]);
    end = regions[name].offset + regions[name].size;
  }
  return chunks;
}

function placeParts(parts: Readonly<Record<PartName, Uint8Array>>, start: number): Record<PartName, FileRegion> {
  let end = start;
  const entries = PARTS.map((name) => {
    const offset = alignUp(end, TABLE_ALIGNMENT);
    end = offset + parts[name].length;
    return [name, { offset, size: parts[name].length }];
  });
  return Object.fromEntries(entries) as Record<PartName, FileRegion>;
}
