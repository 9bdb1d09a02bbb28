import type { Report } from "../../../macho-validator/violation.js";
import { GRP_COMDAT, SHF, SHT, STT } from "../read/constants.js";
import { describeSection, type ElfObject, type Section } from "../read/object.js";
import { relocationSections } from "../read/relocations.js";
import type { ElfSymbol } from "../read/symbols.js";

export function checkGroups(object: ElfObject, report: Report, symbols: ElfSymbol[]): void {
  const groupOf = checkMembers(object, report);
  for (const section of object.sections) {
    const flagged = (section.flags & SHF.GROUP) !== 0;
    if (flagged !== groupOf[section.index] > 0) {
      report("group-flag", `${describeSection(section)} ${flagged ? "is in no group" : "lacks SHF_GROUP"}`);
    }
  }
  for (const section of relocationSections(object)) {
    if (groupOf[section.index] !== groupOf[section.info]) {
      report("group-relocations", `${describeSection(section)} and its target are not in one group`);
    }
  }
  checkSignatures(object, report, symbols);
}

/** Returns each section's group, or 0. */
function checkMembers(object: ElfObject, report: Report): Uint32Array {
  const groupOf = new Uint32Array(object.sections.length);
  for (const group of object.ofType(SHT.GROUP)) {
    for (let at = 4; at < group.size; at += 4) {
      const member = object.unsigned(group.offset + at, 4);
      const fault = (message: string) =>
        report("group-member", `${describeSection(group)} lists ${member}, ${message}`);
      if (member >= groupOf.length) fault("which does not exist");
      else if (member <= group.index) fault("which does not come after it");
      else if (groupOf[member] > 0) fault(`as section ${groupOf[member]} does`);
      groupOf[member] = group.index;
    }
  }
  return groupOf;
}

/** A linker keeps one COMDAT group of a name, even within one object and even if the name is a local's. */
function checkSignatures(object: ElfObject, report: Report, symbols: ElfSymbol[]): void {
  const taken = new Set<string>();
  const fault = (group: Section, message: string) => report("group-signature", `${describeSection(group)} ${message}`);
  for (const group of object.ofType(SHT.GROUP)) {
    const symbol = symbols[group.info];
    if (group.info === 0 || !symbol) fault(group, "has no signature");
    else if (object.unsigned(group.offset, 4) & GRP_COMDAT) {
      const name = symbol.name || (symbol.type === STT.SECTION ? object.sections[symbol.section]?.name : "");
      if (taken.has(name)) fault(group, `repeats the signature ${name}`);
      taken.add(name);
    }
  }
}
