import { stringAt } from "../../../macho-validator/read/cursor.js";
import { isGnuTable, type Member } from "../../../macho-validator/read/archive.js";
import type { Report } from "../../../macho-validator/violation.js";
import { SHN, STB_LOCAL } from "../read/constants.js";
import { ElfObject, isElf } from "../read/object.js";
import { readSymbols } from "../read/symbols.js";

export function checkIndex(members: Member[], report: Report): void {
  const listed = new Map(
    members.filter((member) => !isGnuTable(member)).map((member) => [member.headerOffset, [] as string[]]),
  );
  for (const [name, offset] of readIndex(members[0])) {
    if (listed.has(offset)) listed.get(offset)!.push(name);
    else report("archive-index", `${name} is at ${offset}, where no member starts`);
  }
  for (const member of members) {
    const defined = definedNames(member);
    if (!defined) continue;
    for (const name of listed.get(member.headerOffset)!) {
      if (!defined.delete(name)) report("archive-index", `it has one ${name} too many for ${member.name}`);
    }
    for (const name of defined) report("archive-index", `it lacks ${name} of ${member.name}`);
  }
}

function readIndex(first: Member | undefined): [name: string, offset: number][] {
  const width = first?.name === "/" ? 4 : first?.name === "/SYM64/" ? 8 : 0;
  if (!first || width === 0) return [];
  const word = (i: number) =>
    Number(width === 4 ? first.bytes.readUInt32BE(i * 4) : first.bytes.readBigUInt64BE(i * 8));
  let at = (word(0) + 1) * width;
  return Array.from({ length: word(0) }, (_, i) => {
    const name = stringAt(first.bytes, at);
    if (name === undefined) throw new RangeError(`index entry ${i} has no name`);
    at += name.length + 1;
    return [name, word(i + 1)];
  });
}

/** Undefined where an ELF symbol table does not tell: for bitcode, GCC's LTO objects and other files. */
function definedNames(member: Member): Set<string> | undefined {
  if (isGnuTable(member) || !isElf(member.bytes)) return undefined;
  const object = new ElfObject(member.bytes);
  if (object.sections.some(({ name }) => name.startsWith(".gnu.lto_"))) return undefined;
  const globals = readSymbols(object).filter(({ binding, shndx }) => binding !== STB_LOCAL && shndx !== SHN.UNDEF);
  return new Set(globals.map(({ name }) => name));
}
