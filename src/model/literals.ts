// The strings that a member's code could pass to a function that looks something up by name.
import { bufferOf } from "../formats/bytes.js";
import * as Elf from "../formats/elf/constants.js";
import { ElfObject } from "../formats/elf/read.js";
import * as MachO from "../formats/macho/constants.js";
import { MachOObject } from "../formats/macho/read.js";
import { holdsCStrings } from "../formats/macho/section.js";
import { importedClassesIn } from "../formats/swift-names.js";
import type { LoadedMember } from "./member.js";

/** These strings declare names, or are formats for the log. None is looked up. */
const NO_LITERALS = /^__(?:objc_|oslogstring)/;
/** Where an array of characters lies, as opposed to a pointer to them. */
const ARRAY_SECTIONS = new Set(["__const", "__data"]);
const MAX_NAME_LENGTH = 512;

/** None for bitcode, which is read again once it is compiled. */
export function readLiterals({ summary, bytes, place }: LoadedMember): string[] {
  if (summary.kind !== "object") return [];
  if (summary.format === "macho") return machOLiterals(new MachOObject(bytes, place));
  return summary.format === "elf" ? elfLiterals(new ElfObject(bytes, place)) : [];
}

function machOLiterals(object: MachOObject): string[] {
  const others = object.sections.flatMap(({ name, contents }) => {
    // A CFString's characters are here if they are not ASCII.
    if (name === "__ustring") return bufferOf(contents).toString("utf16le").split("\0");
    // Swift has the runtime find an Objective-C class by name where it needs only the type.
    return name === "__swift5_typeref" ? importedClassesIn(bufferOf(contents).toString("latin1")) : [];
  });
  return [...cStringLiterals(object), ...others, ...arrayLiterals(object)];
}

/** The characters of most CFStrings are among them. */
export function cStringLiterals({ sections }: MachOObject): string[] {
  return sections.flatMap(({ name, flags, contents }) =>
    holdsCStrings(flags) && !NO_LITERALS.test(name) ? bufferOf(contents).toString().split("\0") : [],
  );
}

/** The text in variables, as in `const char name[] = "Logger"`. An optimizer may put a global one among the C strings. */
export function arrayLiterals(object: MachOObject): string[] {
  const { sections, symbols } = object;
  const literals: string[] = [];
  for (let i = 0; i < symbols.count; i++) {
    if ((symbols.type(i) & (MachO.N_STAB | MachO.N_TYPE)) !== MachO.N_SECT) continue;
    const { name, contents, address } = sections[object.sectionIndexOf(i)];
    const isArray = ARRAY_SECTIONS.has(name) || (name === "__cstring" && symbols.type(i) & MachO.N_EXT);
    const text = isArray ? textAt(contents, symbols.value(i) - address) : undefined;
    if (text !== undefined) literals.push(text);
  }
  return literals;
}

function elfLiterals(object: ElfObject): string[] {
  const indexes = Array.from({ length: object.sectionCount }, (_, section) => section);
  return indexes.flatMap((section) => {
    const isConstant = object.sectionFlags(section) & Elf.SHF_ALLOC && object.nameStartsWith(section, ".rodata");
    return isConstant
      ? (bufferOf(object.contents(section))
          .toString("latin1")
          .match(/[!-~]{3,}(?=\0|$)/g) ?? [])
      : [];
  });
}

function textAt(contents: Uint8Array, offset: number): string | undefined {
  const length = contents.subarray(offset, offset + MAX_NAME_LENGTH).indexOf(0);
  return length > 0 ? bufferOf(contents).toString("utf8", offset, offset + length) : undefined;
}
