// Where each field lies in the 32-bit and the 64-bit form of a structure.

// prettier-ignore
const ELF32 = {
  ehdr: { e_type: 16, e_machine: 18, e_version: 20, e_shoff: 32, e_flags: 36, e_ehsize: 40, e_shentsize: 46, e_shnum: 48, e_shstrndx: 50, size: 52 },
  shdr: { sh_name: 0, sh_type: 4, sh_flags: 8, sh_offset: 16, sh_size: 20, sh_link: 24, sh_info: 28, sh_addralign: 32, sh_entsize: 36, size: 40 },
  sym: { st_name: 0, st_value: 4, st_size: 8, st_info: 12, st_other: 13, st_shndx: 14, size: 16 },
  chdr: { ch_type: 0, ch_size: 4, ch_addralign: 8, size: 12 },
};

// prettier-ignore
const ELF64: typeof ELF32 = {
  ehdr: { e_type: 16, e_machine: 18, e_version: 20, e_shoff: 40, e_flags: 48, e_ehsize: 52, e_shentsize: 58, e_shnum: 60, e_shstrndx: 62, size: 64 },
  shdr: { sh_name: 0, sh_type: 4, sh_flags: 8, sh_offset: 24, sh_size: 32, sh_link: 40, sh_info: 44, sh_addralign: 48, sh_entsize: 56, size: 64 },
  sym: { st_name: 0, st_value: 8, st_size: 16, st_info: 4, st_other: 5, st_shndx: 6, size: 24 },
  chdr: { ch_type: 0, ch_size: 8, ch_addralign: 16, size: 24 },
};

export type Layouts = typeof ELF32;

export const EI = { CLASS: 4, DATA: 5, VERSION: 6, OSABI: 7, ABIVERSION: 8 } as const;

export function layoutsFor(wordSize: number): Layouts {
  return wordSize === 8 ? ELF64 : ELF32;
}
