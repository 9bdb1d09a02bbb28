import { ElfObject } from "../../formats/elf/read.js";
import { identify } from "../../formats/identify.js";
import { MachOObject } from "../../formats/macho/read.js";
import { relocationKinds } from "../../formats/macho/relocation-kinds.js";
import { ElfImage } from "../../initializers/elf-image.js";
import { MachOImage } from "../../initializers/macho-image.js";
import type { MemberIdentity } from "../../model/member.js";
import { importPartIn } from "../../model/member-kind.js";
import { CoffContents } from "./coff-contents.js";
import type { ObjectContents } from "./object-contents.js";
import { WasmContents } from "./wasm-contents.js";

/** Whether a member has sections and symbols to open. Bitcode has none, nor has an import of a DLL's. */
export function hasContents(summary: MemberIdentity): boolean {
  return summary.kind === "object" && !summary.symbolsUnread && importPartIn(summary) === undefined;
}

/** Whether its relocations can be read too, which those of Mach-O for armv7 and i386 cannot. */
export function hasReferences(summary: MemberIdentity): boolean {
  return hasContents(summary) && (summary.cpu === undefined || relocationKinds(summary.cpu).length > 0);
}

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
