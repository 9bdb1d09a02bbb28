// What each relocation type means, as one table for each architecture. A type that has no row is refused.
import { type Cpu, CPU_TYPE_ARM64, CPU_TYPE_ARM64_32, CPU_TYPE_X86_64 } from "./cpu.js";
import { RELOC_UNSIGNED } from "./relocations.js";

export interface RelocationKind {
  readonly name: string;
  /** The field sizes allowed with `r_pcrel` clear, and with it set. */
  readonly absoluteWidths?: readonly number[];
  readonly pcrelWidths?: readonly number[];
  /** The entry may name a section instead of a symbol; the field then encodes an address. */
  readonly sectionBased?: true;
  /** Bytes from the start of a section-based pc-relative field to the address that it is relative to. */
  readonly pcBias?: number;
  /** The entry modifies the next one, which patches the same field and has one of these types. */
  readonly next?: readonly number[];
  /** Only the field's lower half is the addend. The upper half says how to sign the pointer. */
  readonly isAuthenticated?: true;
  readonly role?: "subtractor" | "addend" | "branch" | "got" | "tlv";
}

/** Indexed by `r_type`. */
export type RelocationKinds = readonly RelocationKind[];

// prettier-ignore
const X86_64: RelocationKinds = [
  { name: "X86_64_RELOC_UNSIGNED",   absoluteWidths: [4, 8], sectionBased: true },
  { name: "X86_64_RELOC_SIGNED",     pcrelWidths: [4], sectionBased: true, pcBias: 4 },
  { name: "X86_64_RELOC_BRANCH",     pcrelWidths: [4], sectionBased: true, pcBias: 4, role: "branch" },
  { name: "X86_64_RELOC_GOT_LOAD",   pcrelWidths: [4], role: "got" },
  { name: "X86_64_RELOC_GOT",        pcrelWidths: [4], role: "got" },
  // Linkers want this one extern, but clang names a section when no symbol precedes the label.
  { name: "X86_64_RELOC_SUBTRACTOR", absoluteWidths: [4, 8], sectionBased: true, role: "subtractor", next: [RELOC_UNSIGNED] },
  { name: "X86_64_RELOC_SIGNED_1",   pcrelWidths: [4], sectionBased: true, pcBias: 5 },
  { name: "X86_64_RELOC_SIGNED_2",   pcrelWidths: [4], sectionBased: true, pcBias: 6 },
  { name: "X86_64_RELOC_SIGNED_4",   pcrelWidths: [4], sectionBased: true, pcBias: 8 },
  { name: "X86_64_RELOC_TLV",        pcrelWidths: [4], role: "tlv" },
];

/** The arm64 types that can take an addend. */
const [BRANCH26, PAGE21, PAGEOFF12] = [2, 3, 4];

// prettier-ignore
const ARM64: RelocationKinds = [
  { name: "ARM64_RELOC_UNSIGNED",              absoluteWidths: [4, 8], sectionBased: true },
  { name: "ARM64_RELOC_SUBTRACTOR",            absoluteWidths: [4, 8], role: "subtractor", next: [RELOC_UNSIGNED] },
  { name: "ARM64_RELOC_BRANCH26",              pcrelWidths: [4], role: "branch" },
  { name: "ARM64_RELOC_PAGE21",                pcrelWidths: [4] },
  { name: "ARM64_RELOC_PAGEOFF12",             absoluteWidths: [4] },
  { name: "ARM64_RELOC_GOT_LOAD_PAGE21",       pcrelWidths: [4], role: "got" },
  { name: "ARM64_RELOC_GOT_LOAD_PAGEOFF12",    absoluteWidths: [4], role: "got" },
  { name: "ARM64_RELOC_POINTER_TO_GOT",        absoluteWidths: [8], pcrelWidths: [4], role: "got" },
  { name: "ARM64_RELOC_TLVP_LOAD_PAGE21",      pcrelWidths: [4], role: "tlv" },
  { name: "ARM64_RELOC_TLVP_LOAD_PAGEOFF12",   absoluteWidths: [4], role: "tlv" },
  { name: "ARM64_RELOC_ADDEND",                absoluteWidths: [4], role: "addend", next: [BRANCH26, PAGE21, PAGEOFF12] },
  { name: "ARM64_RELOC_AUTHENTICATED_POINTER", absoluteWidths: [8], isAuthenticated: true },
];

const KINDS_BY_CPU = new Map([
  [CPU_TYPE_X86_64, X86_64],
  [CPU_TYPE_ARM64, ARM64],
  [CPU_TYPE_ARM64_32, ARM64],
]);

/** Empty for a processor whose relocations are not described here. */
export function relocationKinds(cpu: Cpu): RelocationKinds {
  return KINDS_BY_CPU.get(cpu.type) ?? [];
}
