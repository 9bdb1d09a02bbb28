// Lists the functions and variables of a linked image with their sizes, as far as its symbol table has been kept.
import { withInputFile } from "../../extract/input-file.js";
import { SHN_UNDEF, STT_FUNC, STT_OBJECT } from "../../formats/elf/constants.js";
import { ElfImage } from "../../formats/elf/image.js";
import { N_SECT, N_STAB, N_TYPE } from "../../formats/macho/constants.js";
import { architectureName } from "../../formats/macho/cpu.js";
import { type MachOImage, readMachOImages } from "../../formats/macho/image.js";
import type { LinkedImage } from "../../model/linked-image.js";

export interface ImageSymbol {
  readonly name: string;
  /** An index in the `LinkedImage`'s sections. */
  readonly section: number;
  readonly offset: number;
  readonly size: number;
}

/** In order of address. Of several names for one address, it has one. */
export function readImageSymbols({ format, architecture, identity: { path }, place }: LinkedImage): ImageSymbol[] {
  return withInputFile(path, path, "the library", (file) => {
    if (format === "elf") return distinct(elfSymbols(new ElfImage(file, place)));
    return readMachOImages(file, place).flatMap((image) =>
      architectureName(image.cpu) === architecture ? machOSymbols(image) : [],
    );
  });
}

function elfSymbols(image: ElfImage): ImageSymbol[] {
  const symbols = image.symbols() ?? image.dynamicSymbols();
  const found: ImageSymbol[] = [];
  for (let i = 1; image.sections.length > 0 && i < symbols.count; i++) {
    const section = symbols.type(i) === STT_FUNC || symbols.type(i) === STT_OBJECT ? symbols.section(i) : SHN_UNDEF;
    const header = section === SHN_UNDEF ? undefined : image.sections.at(section);
    // A `LinkedImage` leaves out the null section.
    if (header)
      found.push({
        name: symbols.name(i),
        section: section - 1,
        offset: symbols.value(i) - header.address,
        size: symbols.size(i),
      });
  }
  return found;
}

/** Each runs to the next. In a stripped image, that takes in the local functions after it. */
function machOSymbols(image: MachOImage): ImageSymbol[] {
  const symbols = image.symbols();
  const found: ImageSymbol[] = [];
  for (let i = 0; i < symbols.count; i++) {
    const section = symbols.sectionNumber(i) - 1;
    if ((symbols.type(i) & (N_STAB | N_TYPE)) !== N_SECT || section < 0 || section >= image.sections.length) continue;
    const offset = symbols.value(i) - image.sections[section].address;
    if (offset >= 0)
      found.push({ name: symbols.name(i), section, offset, size: image.sections[section].size - offset });
  }
  return distinct(found).map((symbol, i, all) => {
    const next = all.at(i + 1);
    return next?.section === symbol.section ? { ...symbol, size: next.offset - symbol.offset } : symbol;
  });
}

function distinct(symbols: ImageSymbol[]): ImageSymbol[] {
  symbols.sort(
    (a, b) => a.section - b.section || a.offset - b.offset || Number(a.name > b.name) - Number(a.name < b.name),
  );
  return symbols.filter(
    ({ section, offset }, i) => i === 0 || section !== symbols[i - 1].section || offset !== symbols[i - 1].offset,
  );
}
