// Linkers accept much that is wrong with an ELF object, each in its own way. This checks the structure of a merged
// library. It has its own reader, so that a mistake in arweld's cannot excuse the same mistake in arweld's writer.

import { readFile } from "node:fs/promises";
import { basename } from "node:path";
import { isArchive, isGnuTable, readMembers } from "../../macho-validator/read/archive.js";
import { readOrReport, reportInto, type Report, type Violation } from "../../macho-validator/violation.js";
import { ElfObject } from "./read/object.js";
import { readSymbols } from "./read/symbols.js";
import { checkIndex } from "./rules/archive.js";
import { checkEhFrame } from "./rules/eh-frame.js";
import { checkGroups } from "./rules/groups.js";
import { checkHeader, checkLayout } from "./rules/layout.js";
import { checkReaders } from "./rules/readers.js";
import { checkRelocations } from "./rules/relocations.js";
import { checkAddressSignificance, checkLinks, checkPropertyNote, checkSingletons } from "./rules/sections.js";
import { checkSymbols } from "./rules/symbols.js";

export type { Violation };

export interface LibraryOptions {
  /** The members were copied unchanged, so only the archive's rules apply. */
  repacked?: boolean;
}

const OBJECT_RULES = [
  checkHeader,
  checkLayout,
  checkLinks,
  checkSingletons,
  checkSymbols,
  checkGroups,
  checkRelocations,
  checkEhFrame,
  checkPropertyNote,
  checkAddressSignificance,
];

export async function validateElfLibrary(path: string, { repacked }: LibraryOptions = {}): Promise<Violation[]> {
  const violations: Violation[] = [];
  const report = reportInto(violations, basename(path));
  const file = await readFile(path);
  const members = readOrReport("archive-unreadable", report, () => {
    if (!isArchive(file)) throw new RangeError("it is not an archive that holds its members");
    return readMembers(file);
  });
  if (!members) return violations;
  readOrReport("archive-index", report, () => checkIndex(members, report));
  if (repacked) return violations;

  const objects = members
    .filter((member) => !isGnuTable(member))
    .flatMap(({ name, bytes }) => checkObject(bytes, reportInto(violations, `${basename(path)}@${name}`)));
  await checkReaders(path, objects, report);
  return violations;
}

export async function validateElfObject(path: string): Promise<Violation[]> {
  const violations: Violation[] = [];
  const report = reportInto(violations, basename(path));
  await checkReaders(path, checkObject(await readFile(path), report), report);
  return violations;
}

/** Returns the object, if it can be read at all. */
function checkObject(bytes: Buffer, report: Report): ElfObject[] {
  const object = readOrReport("object-unreadable", report, () => new ElfObject(bytes));
  const symbols = object && readOrReport("object-unreadable", report, () => readSymbols(object));
  if (!symbols) return [];
  for (const rule of OBJECT_RULES) readOrReport("object-unreadable", report, () => rule(object, report, symbols));
  return [object];
}
