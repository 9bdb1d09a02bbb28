import { ElfObject } from "../../formats/elf/read.js";
import { identify } from "../../formats/identify.js";
import { MachOObject } from "../../formats/macho/read.js";
import { ElfImage } from "../../initializers/elf-image.js";
import { MachOImage } from "../../initializers/macho-image.js";
import { CoffContents } from "./coff-contents.js";
import type { ObjectContents } from "./object-contents.js";
import { WasmContents } from "./wasm-contents.js";

/** For a member whose kind is "object". */
export function openContents(bytes: Uint8Array, place: string): ObjectContents {
  const format = identify(bytes);
  if (format === "coff") return new CoffContents(bytes, place);
  if (format === "wasm") return new WasmContents(bytes, place);
  if (format === "elf") {
    const object = new ElfObject(bytes, place);
    return Object.assign(new ElfImage(bytes, place), {
      sectionAlignment: (section: number) => object.alignment(section),
    });
  }
  const { sections } = new MachOObject(bytes, place);
  return Object.assign(new MachOImage(bytes, place), {
    sectionAlignment: (section: number) => sections[section].alignment,
  });
}
