import * as C from "../../formats/macho/constants.js";
import { isIntel } from "../../formats/macho/cpu.js";
import { DWARF_SEGMENT } from "../../formats/macho/dwarf-sections.js";
import type { MachOObject, Section } from "../../formats/macho/read.js";
import { fullName, holdsCode, isCompactUnwind, isEhFrame, isImageInfo } from "../../formats/macho/section.js";
import { malformed, unsupported } from "../../messages/errors.js";
import { MAX_ADDRESS, tooLarge } from "./limits.js";

/** How a final linker cuts a section up, and so what may be done to it here. */
export interface SectionRule {
  /**
   * atoms: cut at symbols. literals: cut by content. table: an array that is read whole, so it may have no gaps.
   * The other roles are rebuilt or left out, and keep none of their symbols.
   */
  readonly role: "atoms" | "literals" | "table" | "compact-unwind" | "eh-frame" | "image-info" | "dropped";
  readonly alignment: number;
  /** Of one literal or one record of a table. `C_STRING` if each ends at a NUL. */
  readonly recordSize?: number;
  /** Where it goes, if not to the segment that it names. */
  readonly segment?: string;
  /** Its atoms must stay together, because the object lacks `MH_SUBSECTIONS_VIA_SYMBOLS`. */
  readonly chained?: boolean;
  /** Atoms can be cut out of it, to drop them or to move them. */
  readonly droppable?: boolean;
  /** A program may find it by name and walk it, so it gets no bytes that the final linker would not add. */
  readonly custom?: boolean;
  /** Each pointer in it must have one relocation. */
  readonly everySlotRelocated?: boolean;
}

export const C_STRING = 1;

const STANDARD_SEGMENTS = new Set(["__TEXT", "__DATA", "__DATA_CONST"]);
const STANDARD_NAMES = new Set(
  ["text", "text_cold", "text_startup", "textcoal_nt", "StaticInit", "gcc_except_tab", "ustring", "auth_ptr"]
    .concat(["const", "const_coal", "static_const", "data", "datacoal_nt", "static_data"])
    .concat(["bss", "common", "thread_data", "thread_bss", "objc_const", "objc_data", "objc_ivar"])
    .map((name) => `__${name}`),
);
const OBJC_POINTER_LIST =
  /^__objc_(?:classlist|nlclslist|catlist2?|nlcatlist|classrefs|superrefs|selrefs|proto(?:list|refs))$/;

const LITERAL_SIZES = new Map([
  [C.S_CSTRING_LITERALS, C_STRING],
  [C.S_4BYTE_LITERALS, 4],
  [C.S_8BYTE_LITERALS, 8],
  [C.S_16BYTE_LITERALS, 16],
]);

const REFUSED_TYPES = new Map([
  [C.S_NON_LAZY_SYMBOL_POINTERS, "S_NON_LAZY_SYMBOL_POINTERS"],
  [C.S_LAZY_SYMBOL_POINTERS, "S_LAZY_SYMBOL_POINTERS"],
  [C.S_SYMBOL_STUBS, "S_SYMBOL_STUBS"],
  [C.S_GB_ZEROFILL, "S_GB_ZEROFILL"],
  [C.S_DTRACE_DOF, "S_DTRACE_DOF"],
  [C.S_LAZY_DYLIB_SYMBOL_POINTERS, "S_LAZY_DYLIB_SYMBOL_POINTERS"],
  [C.S_THREAD_LOCAL_VARIABLE_POINTERS, "S_THREAD_LOCAL_VARIABLE_POINTERS"],
  [C.S_INIT_FUNC_OFFSETS, "S_INIT_FUNC_OFFSETS"],
]);

const ARM64_INSTRUCTION_SIZE = 4;

/** Whether the section's bytes and symbols go to the output as they are. */
export function isCopied({ role }: SectionRule): boolean {
  return role === "atoms" || role === "literals" || role === "table";
}

/** The size that keeps whatever follows a section's end aligned as code must be. */
export function smallestUnit(object: MachOObject, section: Section): number {
  return holdsCode(section.flags) && !isIntel(object.cpu) ? ARM64_INSTRUCTION_SIZE : 1;
}

export function ruleFor(object: MachOObject, section: Section): SectionRule {
  const { pointerSize: alignment, place } = object;
  // Debug info is planned apart, once it is known where the code goes.
  // A partial address-significance table would let the app's linker fold functions whose addresses are compared.
  if (section.segment === "__LLVM" || section.segment === DWARF_SEGMENT || section.name === "__llvm_addrsig") {
    return { role: "dropped", alignment };
  }
  if (section.address + section.size > MAX_ADDRESS) throw tooLarge("its sections span more than 2 GiB", place);
  if (isCompactUnwind(section)) return { role: "compact-unwind", alignment };
  if (isEhFrame(section)) return { role: "eh-frame", alignment };
  if (isImageInfo(section)) return { role: "image-info", alignment };
  if (section.segment === "__LD" || section.segment === "__OBJC") return refuse(object, section, "");

  const type = section.flags & C.SECTION_TYPE;
  const literalSize = LITERAL_SIZES.get(type);
  if (literalSize !== undefined) return literalRule(object, section, literalSize);
  switch (type) {
    case C.S_MOD_INIT_FUNC_POINTERS:
    case C.S_MOD_TERM_FUNC_POINTERS: {
      // Final linkers join the two segments' lists. Two sections here would run one after the other, not by position.
      const segment = section.segment === "__DATA_CONST" ? "__DATA" : undefined;
      return { ...tableRule(object, section, 1), everySlotRelocated: true, segment };
    }
    case C.S_THREAD_LOCAL_INIT_FUNCTION_POINTERS:
    case C.S_LITERAL_POINTERS:
      return { ...tableRule(object, section, 1), everySlotRelocated: true };
    case C.S_INTERPOSING:
      return tableRule(object, section, 2);
    case C.S_THREAD_LOCAL_VARIABLES:
      return { ...tableRule(object, section, 3), droppable: object.subsectionsViaSymbols };
    case C.S_REGULAR:
    case C.S_COALESCED:
      if (section.name === "__cfstring") return tableRule(object, section, 4);
      if (!OBJC_POINTER_LIST.test(section.name)) return atomsRule(object, section);
      return { ...tableRule(object, section, 1), everySlotRelocated: true, droppable: section.name.includes("proto") };
    case C.S_ZEROFILL:
    case C.S_THREAD_LOCAL_REGULAR:
    case C.S_THREAD_LOCAL_ZEROFILL:
      return atomsRule(object, section);
    default:
      return refuse(object, section, ` of type ${REFUSED_TYPES.get(type) ?? `0x${type.toString(16)}`}`);
  }
}

function refuse(object: MachOObject, section: Section, detail: string): SectionRule {
  if (section.size === 0) return { role: "dropped", alignment: 1 };
  throw unsupported(object.place, `section ${fullName(section)}${detail}`);
}

function atomsRule(object: MachOObject, section: Section): SectionRule {
  const custom =
    !holdsCode(section.flags) && !(STANDARD_SEGMENTS.has(section.segment) && STANDARD_NAMES.has(section.name));
  // Assembly often declares no alignment and gets it by luck, which a neighbour of odd size would end.
  const mayHoldPointers = !custom && !holdsCode(section.flags) && section.relocations.count > 0;
  return {
    role: "atoms",
    alignment: Math.max(section.alignment, smallestUnit(object, section), mayHoldPointers ? object.pointerSize : 1),
    // ld64 cuts Objective-C metadata at its symbols whatever the object's flag says.
    chained: !object.subsectionsViaSymbols && !(section.segment === "__DATA" && section.name.startsWith("__objc_")),
    droppable: object.subsectionsViaSymbols,
    custom,
  };
}

function literalRule({ place }: MachOObject, section: Section, literalSize: number): SectionRule {
  if (section.relocations.count > 0)
    throw unsupported(place, `section ${fullName(section)}, whose literals have relocations`);
  const whole = literalSize === C_STRING ? (section.contents.at(-1) ?? 0) === 0 : section.size % literalSize === 0;
  if (!whole) throw malformed(place, `section ${fullName(section)} ends in the middle of a literal`);
  return { role: "literals", alignment: Math.max(section.alignment, literalSize), recordSize: literalSize };
}

function tableRule({ place, pointerSize }: MachOObject, section: Section, pointersPerRecord: number): SectionRule {
  const recordSize = pointersPerRecord * pointerSize;
  if (section.size % recordSize !== 0) {
    throw malformed(place, `section ${fullName(section)} ends in the middle of a record`);
  }
  return { role: "table", alignment: pointerSize, recordSize };
}
