import { alignUp } from "../../formats/align.js";
import { TWO_TO_32 } from "../../formats/bytes.js";
import { DWARF_SEGMENT } from "../../formats/macho/dwarf-sections.js";
import { RELOCATION_SIZE } from "../../formats/macho/relocations.js";
import { isZerofill } from "../../formats/macho/section.js";
import { encodeHeader, type FileRegion, type ObjectDescription } from "../../formats/macho/write-commands.js";
import { type Piece, sizeOf } from "../../io/pieces.js";
import type { Layout } from "./layout.js";
import { tooLarge } from "./limits.js";

const TABLE_ALIGNMENT = 8;
/** The parts of the file after the load commands, in order. */
const PARTS = ["sections", "dataInCode", "hints", "symbols", "strings"] as const;
type PartName = (typeof PARTS)[number];

export type ObjectFacts = Pick<
  ObjectDescription,
  "cpu" | "pointerSize" | "subsectionsViaSymbols" | "platforms" | "linkerOptions" | "symbolCounts"
>;

/** The relocation entries are the end of the "sections" part. */
export function relocationsOffsetOf({ contentsSize }: Layout): number {
  return alignUp(contentsSize, TABLE_ALIGNMENT);
}

/** Puts a header before the parts of an object, and padding between them. */
export function assembleObject(facts: ObjectFacts, layout: Layout, parts: Readonly<Record<PartName, Piece>>): Piece[] {
  const { sections } = layout;
  const headerFor = (regions: Record<PartName, FileRegion>): Uint8Array =>
    encodeHeader({
      ...facts,
      sections: sections.map((section) => ({
        ...section,
        fileOffset: isZerofill(section.flags) ? 0 : regions.sections.offset + section.address,
        relocationOffset:
          section.relocationCount === 0
            ? 0
            : regions.sections.offset + relocationsOffsetOf(layout) + section.firstRelocation * RELOCATION_SIZE,
      })),
      contentsOffset: regions.sections.offset,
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

  const chunks: Piece[] = [headerFor(regions)];
  let end = sizeOf(chunks);
  for (const name of PARTS) {
    chunks.push(new Uint8Array(regions[name].offset - end), parts[name]);
    end = regions[name].offset + regions[name].size;
  }
  return chunks;
}

function placeParts(parts: Readonly<Record<PartName, Piece>>, start: number): Record<PartName, FileRegion> {
  let end = start;
  const entries = PARTS.map((name) => {
    const offset = alignUp(end, TABLE_ALIGNMENT);
    const size = sizeOf([parts[name]]);
    end = offset + size;
    return [name, { offset, size }];
  });
  return Object.fromEntries(entries) as Record<PartName, FileRegion>;
}
