// Classifies each input section by how a final linker cuts it up, which decides what this link may do to it. A section
// of a kind that is not understood is refused, never copied on a guess.
import * as C from "../../formats/macho/constants.js";
import { isIntel } from "../../formats/macho/cpu.js";
import { DWARF_SEGMENT } from "../../formats/macho/dwarf-sections.js";
import type { MachOObject, Section } from "../../formats/macho/read.js";
import { fullName, holdsCode, isCompactUnwind, isEhFrame, isImageInfo } from "../../formats/macho/section.js";
import { malformed, unsupported } from "../../messages/errors.js";
import { MAX_ADDRESS, tooLarge } from "./limits.js";

export interface SectionRule {
  /**
   * A final linker cuts "atoms" at their symbols and "literals" by their contents. A "table" is an array that is read
   * whole, so it may have no gaps. Sections in the other roles are rebuilt or left out, and keep none of their symbols.
   */
  readonly role: "atoms" | "literals" | "table" | "compact-unwind" | "eh-frame" | "image-info" | "dropped";
  readonly alignment: number;
  /** The size of one literal or of one record of a table, or `C_STRING` if each ends at a NUL. */
  readonly recordSize?: number;
  /** Where it goes, if not to the segment that it names. */
  readonly segment?: string;
  /** Its atoms must stay together, because the object lacks `MH_SUBSECTIONS_VIA_SYMBOLS` (see subsections.ts). */
  readonly chained?: boolean;
  /** Atoms can be cut out of it, to drop them or to move them. */
  readonly canCutAtoms?: boolean;
  /** It is no standard section. A program may find it by name and walk it, so it must get no extra padding. */
  readonly isCustom?: boolean;
  /** Each pointer in it must have one relocation. */
  readonly everyPointerRelocated?: boolean;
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

export const LITERAL_SIZES = new Map([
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

/** The size of one record of each kind of table, in pointers. */
const POINTERS_IN = { pointerList: 1, interposingPair: 2, threadLocalDescriptor: 3, cfString: 4 } as const;

const ARM64_INSTRUCTION_SIZE = 4;

/** Whether the section's bytes and symbols go to the output as they are. */
export function isCopied({ role }: SectionRule): boolean {
  return role === "atoms" || role === "literals" || role === "table";
}

/** Whether it is one of the sections in which compilers put functions and variables unless told otherwise. */
export function holdsOrdinaryAtoms({ segment, name }: Section): boolean {
  return STANDARD_SEGMENTS.has(segment) && STANDARD_NAMES.has(name);
}

/** The alignment that the section's instructions need, or 1 if it holds none or they need none. */
export function instructionAlignment(object: MachOObject, section: Section): number {
  return holdsCode(section.flags) && !isIntel(object.cpu) ? ARM64_INSTRUCTION_SIZE : 1;
}

export function ruleFor(object: MachOObject, section: Section): SectionRule {
  const { pointerSize: alignment, place } = object;
  // Debug info is planned separately, once it is known where the code goes. The address-significance table is dropped
  // because one that covered only some members would let the app's linker fold functions whose addresses are compared.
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
      // Final linkers join the lists of __DATA and __DATA_CONST, object by object. As two sections of one object they
      // would run one list after the other, not in the order of the members.
      const segment = section.segment === "__DATA_CONST" ? "__DATA" : undefined;
      return { ...tableRule(object, section, POINTERS_IN.pointerList), everyPointerRelocated: true, segment };
    }
    case C.S_THREAD_LOCAL_INIT_FUNCTION_POINTERS:
    case C.S_LITERAL_POINTERS:
      return { ...tableRule(object, section, POINTERS_IN.pointerList), everyPointerRelocated: true };
    case C.S_INTERPOSING:
      return tableRule(object, section, POINTERS_IN.interposingPair);
    case C.S_THREAD_LOCAL_VARIABLES:
      return {
        ...tableRule(object, section, POINTERS_IN.threadLocalDescriptor),
        canCutAtoms: object.subsectionsViaSymbols,
      };
    case C.S_REGULAR:
    case C.S_COALESCED:
      if (section.name === "__cfstring") return tableRule(object, section, POINTERS_IN.cfString);
      if (!OBJC_POINTER_LIST.test(section.name)) return atomsRule(object, section);
      return {
        ...tableRule(object, section, POINTERS_IN.pointerList),
        everyPointerRelocated: true,
        canCutAtoms: section.name.includes("proto"),
      };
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
  const isCustom = !holdsCode(section.flags) && !holdsOrdinaryAtoms(section);
  // Assembly often declares no alignment, and its pointers are aligned only because it starts its section. After a
  // neighbour of odd size they would not be.
  const mayHoldPointers = !isCustom && !holdsCode(section.flags) && section.relocations.count > 0;
  return {
    role: "atoms",
    alignment: Math.max(
      section.alignment,
      instructionAlignment(object, section),
      mayHoldPointers ? object.pointerSize : 1,
    ),
    // ld64 cuts Objective-C metadata at its symbols whatever the object's flag says.
    chained: !object.subsectionsViaSymbols && !(section.segment === "__DATA" && section.name.startsWith("__objc_")),
    canCutAtoms: object.subsectionsViaSymbols,
    isCustom,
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
