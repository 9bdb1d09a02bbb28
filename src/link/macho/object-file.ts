// Arranges the output file: the header and load commands, the sections with their relocations, and then the tables.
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
/** The regions of the file that follow the load commands, in order. */
const REGIONS = ["sections", "dataInCode", "hints", "symbols", "strings"] as const;
type RegionName = (typeof REGIONS)[number];

export type HeaderFields = Pick<
  ObjectDescription,
  "cpu" | "pointerSize" | "subsectionsViaSymbols" | "platforms" | "linkerOptions" | "symbolCounts"
>;

/** Where the relocation entries start in the "sections" region. They follow the sections' bytes. */
export function relocationsOffsetOf({ contentsSize }: Layout): number {
  return alignUp(contentsSize, TABLE_ALIGNMENT);
}

/** Returns the whole object: a header, then the contents of each region with padding between them. */
export function assembleObject(
  fields: HeaderFields,
  layout: Layout,
  contents: Readonly<Record<RegionName, Piece>>,
): Piece[] {
  const { sections } = layout;
  const headerFor = (regions: Record<RegionName, FileRegion>): Uint8Array =>
    encodeHeader({
      ...fields,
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
  // The header states the regions' offsets, which depend on its size. That size is learned from a trial header.
  const regions = placeRegions(contents, headerFor(placeRegions(contents, 0)).length);
  if (regions.strings.offset + regions.strings.size >= TWO_TO_32) {
    const hasDwarf = sections.some(({ segment }) => segment === DWARF_SEGMENT);
    throw tooLarge("the merged object would have 4 GiB or more", undefined, hasDwarf);
  }

  const chunks: Piece[] = [headerFor(regions)];
  let end = sizeOf(chunks);
  for (const name of REGIONS) {
    chunks.push(new Uint8Array(regions[name].offset - end), contents[name]);
    end = regions[name].offset + regions[name].size;
  }
  return chunks;
}

function placeRegions(contents: Readonly<Record<RegionName, Piece>>, start: number): Record<RegionName, FileRegion> {
  let end = start;
  const entries = REGIONS.map((name) => {
    const offset = alignUp(end, TABLE_ALIGNMENT);
    const size = sizeOf([contents[name]]);
    end = offset + size;
    return [name, { offset, size }];
  });
  return Object.fromEntries(entries) as Record<RegionName, FileRegion>;
}
