// Says, for dead stripping, what makes each section live. Relocations can always do so; this is about the rest.
//
// The rules are those of `--gc-sections`, with one difference. A final link has the linker script and the whole
// program before it, and this link has neither. So a section may go only if compilers name theirs that way: any other
// may be a linker set, a runtime's metadata, or something that a script places with KEEP, such as `.isr_vector`.
import * as C from "../../../formats/elf/constants.js";
import type { ElfObject } from "../../../formats/elf/read.js";
import { Role } from "../section-roles.js";

export const Lifetime = {
  /** It lives if something live refers to it, or to another section of its group. */
  Referenced: 0,
  Root: 1,
  /** It describes the section that it is linked to, as an ARM unwind table does, and lives with that. */
  WithLinked: 2,
  /** It describes its whole object, and lives if any of that does. */
  WithObject: 3,
} as const;

/** Each may go on after a dot. The most frequent come first. */
const COMPILERS_NAMES = [
  ...[".text", ".rodata", ".data", ".bss", ".gcc_except_table", ".ARM.extab", ".tdata", ".tbss"],
  ...[".sdata", ".sbss", ".srodata", ".ltext", ".ldata", ".lbss", ".lrodata", ".toc", ".literal"],
].flatMap((name) => [`${name}.`, `${name}\0`]);

/** For a section that is copied. `inLoadedGroup` says that it is in a group that holds code or data. */
export function lifetimeOf(object: ElfObject, section: number, role: number, inLoadedGroup: boolean): number {
  const flags = object.sectionFlags(section);
  if (role === Role.Initializers || flags & C.SHF_GNU_RETAIN) return Lifetime.Root;
  if (flags & C.SHF_LINK_ORDER && object.link(section) !== 0) return Lifetime.WithLinked;
  if (flags & C.SHF_ALLOC && object.type(section) !== C.SHT_NOTE) {
    return hasCompilersName(object, section) ? Lifetime.Referenced : Lifetime.Root;
  }
  if (inLoadedGroup) return Lifetime.Referenced;
  // Among these roots are the type units in groups of their own, which serve every object that had a copy.
  return object.nameStartsWith(section, ".comment\0") ? Lifetime.WithObject : Lifetime.Root;
}

function hasCompilersName(object: ElfObject, section: number): boolean {
  for (const name of COMPILERS_NAMES) if (object.nameStartsWith(section, name)) return true;
  return false;
}
