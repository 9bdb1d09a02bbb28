import { isArchive, isBsdIndex, isGnuTable, readBsdIndex, readMembers, type Member } from "../read/archive.js";
import { isMachO, readObject } from "../read/object.js";
import { isExportedDefinition } from "../read/symbols.js";
import { readOrReport, type Report } from "../violation.js";

/** Checks the container and returns its Mach-O members. `mayCarry` excuses members of other types. */
export function checkArchive(archive: Buffer, mayCarry: (bytes: Buffer) => boolean, report: Report): Member[] {
  if (!isArchive(archive)) {
    report("archive-format", "it does not start with !<arch>");
    return [];
  }
  const members = readOrReport("archive-format", report, () => readMembers(archive));
  if (!members) return [];
  checkHeaders(members, report);

  const contents = members.filter((member) => !isBsdIndex(member) && !isGnuTable(member));
  for (const { name, bytes } of contents) {
    if (!isMachO(bytes) && !mayCarry(bytes)) report("member-not-macho", `${name} is not a Mach-O object`);
  }
  const index = members.findLast(isBsdIndex);
  if (!index || index !== members[0]) report("index-first", "the first member is not the one __.SYMDEF");
  if (index) readOrReport("index-contents", report, () => checkIndex(index, contents, report));
  return contents.filter(({ bytes }) => isMachO(bytes));
}

function checkHeaders(members: Member[], report: Report): void {
  const names = new Set<string>();
  for (const { name, gnuName, date, uid, gid, contentOffset, bytes } of members) {
    if (gnuName) report("archive-format", `${name} has a GNU header`);
    if (contentOffset % 8 !== 0) report("member-alignment", `${name} starts at offset ${contentOffset}`);
    // ld64 rounds a member's size up to 4 and other readers to 2, so they agree only if the padding is counted.
    if (bytes.length % 4 !== 0) report("member-padding", `the size of ${name} is ${bytes.length}`);
    if ([date, uid, gid].some((field) => field !== "0")) {
      report("member-stamp", `${name} has date "${date}", user "${uid}" and group "${gid}"`);
    }
    if (names.has(name)) report("member-name-repeated", `more than one member is named ${name}`);
    names.add(name);
  }
}

function checkIndex(index: Member, members: Member[], report: Report): void {
  const entries = readBsdIndex(index);
  const listed = new Map(members.map(({ headerOffset }) => [headerOffset, new Set<string>()]));
  entries.forEach(({ name, headerOffset }, at) => {
    const names = listed.get(headerOffset);
    if (!names) report("index-contents", `the index puts ${name} at ${headerOffset}, where no member starts`);
    else if (names.has(name)) report("index-contents", `the index lists ${name} twice for one member`);
    names?.add(name);
    if (index.name.endsWith(" SORTED") && at > 0 && name <= entries[at - 1].name) {
      report("index-sorted", `${name} follows ${entries[at - 1].name} in a sorted index`);
    }
  });

  for (const member of members.filter(({ bytes }) => isMachO(bytes))) {
    const names = listed.get(member.headerOffset) ?? new Set();
    for (const { name } of readObject(member.bytes).symbols.filter(isExportedDefinition)) {
      if (!names.delete(name)) report("index-contents", `the index lacks ${name} of ${member.name}`);
    }
    for (const name of names) report("index-contents", `the index lists ${name}, which ${member.name} does not export`);
  }
}
