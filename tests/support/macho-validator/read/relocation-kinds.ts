import { CPU } from "./constants.js";

export interface RelocationKind {
  name: string;
  /** The allowed combinations of r_pcrel and width in bytes. */
  shapes: { pcrel: boolean; width: number }[];
  /** May name a section in place of a symbol. */
  sectionBased?: boolean;
  /** x86_64: immediate bytes between the field and the end of the instruction. */
  trailingBytes?: number;
  /** arm64: the instruction's immediate bits. */
  immediateMask?: number;
  /** arm64: may follow an ADDEND entry. */
  takesAddend?: boolean;
}

const PCREL_4 = { pcrel: true, width: 4 };
const ABSOLUTE_4 = { pcrel: false, width: 4 };
const ABSOLUTE_8 = { pcrel: false, width: 8 };

const UNSIGNED = { name: "UNSIGNED", shapes: [ABSOLUTE_4, ABSOLUTE_8], sectionBased: true };
const SUBTRACTOR = { name: "SUBTRACTOR", shapes: [ABSOLUTE_4, ABSOLUTE_8] };
const PAGE = { shapes: [PCREL_4], immediateMask: 0x60ffffe0 };
const PAGE_OFFSET = { shapes: [ABSOLUTE_4], immediateMask: 0x003ffc00 };

const X86_64: RelocationKind[] = [
  UNSIGNED,
  { name: "SIGNED", shapes: [PCREL_4], sectionBased: true },
  { name: "BRANCH", shapes: [PCREL_4], sectionBased: true },
  { name: "GOT_LOAD", shapes: [PCREL_4] },
  { name: "GOT", shapes: [PCREL_4] },
  SUBTRACTOR,
  { name: "SIGNED_1", shapes: [PCREL_4], sectionBased: true, trailingBytes: 1 },
  { name: "SIGNED_2", shapes: [PCREL_4], sectionBased: true, trailingBytes: 2 },
  { name: "SIGNED_4", shapes: [PCREL_4], sectionBased: true, trailingBytes: 4 },
  { name: "TLV", shapes: [PCREL_4] },
];

const ARM64: RelocationKind[] = [
  UNSIGNED,
  SUBTRACTOR,
  { name: "BRANCH26", shapes: [PCREL_4], immediateMask: 0x03ffffff, takesAddend: true },
  { name: "PAGE21", ...PAGE, takesAddend: true },
  { name: "PAGEOFF12", ...PAGE_OFFSET, takesAddend: true },
  { name: "GOT_LOAD_PAGE21", ...PAGE },
  { name: "GOT_LOAD_PAGEOFF12", ...PAGE_OFFSET },
  { name: "POINTER_TO_GOT", shapes: [PCREL_4, ABSOLUTE_8] },
  { name: "TLVP_LOAD_PAGE21", ...PAGE },
  { name: "TLVP_LOAD_PAGEOFF12", ...PAGE_OFFSET },
  { name: "ADDEND", shapes: [ABSOLUTE_4] },
  { name: "AUTHENTICATED_POINTER", shapes: [ABSOLUTE_8] },
];

/** By cputype, then by r_type. */
export const RELOCATION_KINDS: Record<number, RelocationKind[] | undefined> = {
  [CPU.X86_64]: X86_64,
  [CPU.ARM64]: ARM64,
  [CPU.ARM64_32]: ARM64,
};
