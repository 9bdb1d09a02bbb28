// Classifies an object's sections by their type and name, and refuses the kinds that a merge would break. A role says
// what a section is; section-fates.ts decides from it what becomes of the section.
import { holdsBitcode } from "../../formats/elf/bitcode-sections.js";
import * as C from "../../formats/elf/constants.js";
import { isDwarf } from "../../formats/elf/dwarf-sections.js";
import type { ElfObject } from "../../formats/elf/read.js";
import { STACK_NOTE_NAME } from "../../formats/elf/stack-note.js";
import { unsupported } from "../../messages/errors.js";
import { scratchBytes } from "../../workers/scratch-memory.js";

/** What an input section is to this link. */
export const Role = {
  /** Stays a section of its own, so the app's linker can discard, fold or relax it as before. */
  Ordinary: 0,
  Initializers: 1,
  EhFrame: 2,
  Dwarf: 3,
  Relocations: 4,
  Group: 5,
  /** It is left out and nothing is lost: the link writes its own, or no linker reads it. */
  Dropped: 6,
  /** Debug info in a format that cannot be merged. It is left out, and the user is told. */
  DroppedDebugInfo: 7,
  StackNote: 8,
  Properties: 9,
  ProcessorAttributes: 10,
  GnuAttributes: 11,
  AddressSignificance: 12,
  DependentLibraries: 13,
  CallGraph: 14,
  TaggedGlobals: 15,
  /** It is copied, and marks all the code in its object. */
  SplitStackNote: 16,
} as const;
export type Role = (typeof Role)[keyof typeof Role];

const BY_TYPE = new Map<number, Role>([
  [C.SHT_NULL, Role.Dropped],
  [C.SHT_SYMTAB, Role.Dropped],
  [C.SHT_STRTAB, Role.Dropped],
  [C.SHT_SYMTAB_SHNDX, Role.Dropped],
  [C.SHT_LLVM_LTO, Role.Dropped],
  // The old call graph profile is only a hint, and no current linker reads it.
  [C.SHT_LLVM_CALL_GRAPH_PROFILE_V0, Role.Dropped],
  [C.SHT_GNU_SFRAME, Role.DroppedDebugInfo],
  [C.SHT_INIT_ARRAY, Role.Initializers],
  [C.SHT_FINI_ARRAY, Role.Initializers],
  [C.SHT_LLVM_CALL_GRAPH_PROFILE, Role.CallGraph],
  [C.SHT_GNU_ATTRIBUTES, Role.GnuAttributes],
  [C.SHT_LLVM_ADDRSIG, Role.AddressSignificance],
  [C.SHT_LLVM_DEPENDENT_LIBRARIES, Role.DependentLibraries],
  [C.SHT_NOBITS, Role.Ordinary],
  [C.SHT_PREINIT_ARRAY, Role.Ordinary],
]);

/** By the start of the name. A prefix that ends in "\0" must be the whole name. */
const BY_NAME: readonly (readonly [prefix: string, role: Role])[] = [
  [".eh_frame\0", Role.EhFrame],
  [`${STACK_NOTE_NAME}\0`, Role.StackNote],
  [".note.GNU-split-stack\0", Role.SplitStackNote],
  [".note.gnu.property\0", Role.Properties],
  ...[".init_array", ".fini_array", ".ctors", ".dtors"].flatMap((name) => [
    [`${name}\0`, Role.Initializers] as const,
    [`${name}.`, Role.Initializers] as const,
  ]),
  [".stab\0", Role.DroppedDebugInfo],
  [".ctf\0", Role.DroppedDebugInfo],
  [".sframe\0", Role.DroppedDebugInfo],
];

/** In the same form: the sections that cannot be merged, and why. */
const REFUSED_NAMES: readonly (readonly [prefix: string, reason: string])[] = [
  [".gnu.linkonce.", "which linkers fold by name, as they did before COMDAT groups"],
  [".gnu_object_only\0", "which holds a second object, beside one for link-time optimization"],
  [".opd\0", "of which linkers expect one an object"],
  [".got2\0", "of which linkers expect one an object"],
];

const MACHINES_WITH_ATTRIBUTES = [C.EM_ARM, C.EM_AARCH64, C.EM_RISCV];

/** Returns the `Role` of each section. */
export function findRoles(object: ElfObject, stripDebug: boolean): Uint8Array {
  const roles = scratchBytes(object.sectionCount).fill(Role.Dropped);
  for (let section = 1; section < object.sectionCount; section++) {
    const role = roleOf(object, section);
    if (!stripDebug || (role !== Role.Dwarf && role !== Role.DroppedDebugInfo)) roles[section] = role;
  }
  return roles;
}

export function sectionsWith(roles: Uint8Array, role: Role): number[] {
  const found: number[] = [];
  for (let section = roles.indexOf(role); section >= 0; section = roles.indexOf(role, section + 1)) found.push(section);
  return found;
}

function roleOf(object: ElfObject, section: number): Role {
  const type = object.type(section);
  // Nine sections in ten are settled here, without a look-up or a string.
  if (type === C.SHT_RELA || type === C.SHT_REL) return Role.Relocations;
  if (type === C.SHT_GROUP) return Role.Group;
  if (type === C.SHT_PROGBITS && hasOrdinaryName(object, section)) return Role.Ordinary;

  const { machine } = object.target;
  if (type === C.SHT_PROGBITS || type === C.SHT_NOTE) return roleByName(object, section);
  if (type === C.SHT_ARM_EXIDX && machine === C.EM_ARM) return Role.Ordinary;
  if (type === C.SHT_AARCH64_MEMTAG_GLOBALS_STATIC && machine === C.EM_AARCH64) return Role.TaggedGlobals;
  if (holdsProcessorAttributes(object, section)) return Role.ProcessorAttributes;
  const role = BY_TYPE.get(type);
  if (role !== undefined) return role;
  if (isOpaqueData(type, object.sectionFlags(section))) return roleByName(object, section);
  throw unsupported(object.place, `section ${object.name(section)} of type 0x${type.toString(16)}`);
}

/** Other processors give theirs other types, but all have a name like `.hexagon.attributes`. */
function holdsProcessorAttributes(object: ElfObject, section: number): boolean {
  const type = object.type(section);
  if (MACHINES_WITH_ATTRIBUTES.includes(object.target.machine)) return type === C.SHT_PROCESSOR_ATTRIBUTES;
  return type >= C.SHT_LOPROC && type < C.SHT_LOUSER && object.name(section).endsWith(".attributes");
}

/**
 * Whether a linker that does not know a type may treat the section as plain data, by lld's reading of the gABI.
 * x86_64's `.eh_frame` and LLVM's call graphs, address maps and jump tables are such sections. One that holds symbol indexes
 * is linked to the symbol table, and plan-sections.ts refuses it.
 */
function isOpaqueData(type: number, flags: number): boolean {
  if (type >= C.SHT_LOUSER) return !(flags & C.SHF_ALLOC);
  return type >= C.SHT_LOPROC || (type >= C.SHT_LOOS && !(flags & C.SHF_OS_NONCONFORMING));
}

function hasOrdinaryName(object: ElfObject, section: number): boolean {
  return (
    object.nameStartsWith(section, ".text") ||
    object.nameStartsWith(section, ".rodata") ||
    object.nameStartsWith(section, ".data")
  );
}

function roleByName(object: ElfObject, section: number): Role {
  if (holdsBitcode(object, section)) return Role.Dropped;
  // Split DWARF has no relocations, so it cannot be joined. No linker copies it: debuggers read the original file.
  if (isDwarf(object, section)) return object.name(section).endsWith(".dwo") ? Role.Dropped : Role.Dwarf;
  const refusal = REFUSED_NAMES.find(([prefix]) => object.nameStartsWith(section, prefix))?.[1];
  if (refusal !== undefined) throw unsupported(object.place, `section ${object.name(section)}, ${refusal}`);
  return BY_NAME.find(([prefix]) => object.nameStartsWith(section, prefix))?.[1] ?? Role.Ordinary;
}
