// An object's sections, symbols and relocations, in one form for all four formats: as much as it takes to tell where
// a definition's bytes lie and what they refer to.
import type { ObjectImage } from "../../initializers/object-image.js";

type Shared =
  | "architecture"
  | "sectionCount"
  | "symbolCount"
  | "content"
  | "sectionName"
  | "sectionSize"
  | "bytes"
  | "readReferences"
  | "sectionOf"
  | "offsetOf"
  | "sizeOf"
  | "isGlobal"
  | "startsAtom"
  | "name";

/** The analysis of initializers has this view of Mach-O and ELF already. */
export interface ObjectContents extends Pick<ObjectImage, Shared> {
  /** In bytes. */
  sectionAlignment(section: number): number;
}
