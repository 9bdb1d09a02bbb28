// Apple's linkers reject, or silently mislink, much that ld64.lld accepts. This checks a merged library against what
// they demand. It has its own reader, so that a mistake in arweld's cannot excuse the same mistake in arweld's writer.
//
// The rules are those for a merged object: a compiler's output can break some, such as "contribution-label".

import { readFile } from "node:fs/promises";
import { basename } from "node:path";
import { memo } from "../memo.js";
import { checkObject } from "./check-object.js";
import { type InputFile, readInputs } from "./read/inputs.js";
import { architectureOf, isMachO, readCpu, readObject } from "./read/object.js";
import { mixesDeviceAndSimulator, platformsOf } from "./read/platforms.js";
import { isUniversal } from "./read/universal.js";
import { checkArchive } from "./rules/archive.js";
import { checkContributionStarts } from "./rules/atoms.js";
import { checkRelocations } from "./rules/relocations.js";
import { checkUniversal } from "./rules/universal.js";
import { readSubject } from "./subject.js";
import { readOrReport, type Report, reportInto, type Violation } from "./violation.js";

export type { Violation };

export interface ObjectOptions {
  /** The libraries and objects that were merged, for the rules that compare the output with them. */
  inputs?: readonly string[];
}

export interface LibraryOptions extends ObjectOptions {
  /** The members were copied unchanged, so only the archive's rules apply. */
  repacked?: boolean;
  /** The members stayed apart, so their sections are laid out as their compilers left them. */
  renamed?: boolean;
  /** A symbol order moved functions. */
  reordered?: boolean;
  /** Dead atoms were cut out. */
  deadStripped?: boolean;
}

/** Compilers break these, which matter only where a link joins their sections. A renamed member may inherit such a fault. */
const RULES_OF_JOINED_SECTIONS = ["contribution-label", "pointer-alignment", "relocation-order"];

/** Raw and wrapped. */
const BITCODE_MAGICS = ["4243c0de", "dec0170b"];

/** Checks an archive, or a universal file of archives. */
export async function validateMachOLibrary(path: string, options: LibraryOptions = {}): Promise<Violation[]> {
  const { repacked = false, renamed = false, reordered = false, deadStripped = false } = options;
  const inputs = await readInputs(options.inputs ?? []);
  const violations: Violation[] = [];
  const report = reportInto(violations, basename(path));
  const mayCarry = (bytes: Buffer) => repacked && (isBitcode(bytes) || inputs.some((input) => isCopy(bytes, input)));

  const file = await readFile(path);
  const objects = checkContainers(file, mayCarry, report);
  if (repacked) return violations;
  const given = inputs.flatMap(({ name, bytes }) => [`${name} ${bytes.length}`, bytes]);
  const passed = memo([`valid Mach-O ${renamed} ${reordered} ${deadStripped} ${file.length}`, file, ...given]);
  if (passed.recall()) return violations;
  checkPlatformsAgree(objects, report);
  const inherited = renamed ? faultsOfCompilers(inputs) : undefined;
  for (const object of objects) {
    const reportHere = reportInto(violations, `${basename(path)}@${object.name}`);
    const reportNew: Report = (rule, message) => inherited?.(rule, message) || reportHere(rule, message);
    await checkObject(object, inputs, reportNew, { reordered, deadStripped });
  }
  if (violations.length === 0) passed.keep("passed");
  return violations;
}

export async function validateMachOObject(path: string, options: ObjectOptions = {}): Promise<Violation[]> {
  const violations: Violation[] = [];
  const object = { name: basename(path), bytes: await readFile(path) };
  await checkObject(object, await readInputs(options.inputs ?? []), reportInto(violations, object.name));
  return violations;
}

/** Tells whether an input had the same fault. A message gives the section and the offset, and renaming keeps those. */
function faultsOfCompilers(inputs: InputFile[]): (rule: string, message: string) => boolean {
  // The objects that bitcode was compiled to are not at hand.
  if (inputs.some(({ bytes }) => isBitcode(bytes))) return (rule) => RULES_OF_JOINED_SECTIONS.includes(rule);
  const faults = new Set<string>();
  const record: Report = (rule, message) => faults.add(`${rule} ${message}`);
  for (const input of inputs.filter(({ bytes }) => isMachO(bytes))) {
    const subject = readSubject(input, [input], { reordered: false, deadStripped: false });
    checkContributionStarts(subject, record);
    checkRelocations(subject, record);
  }
  return (rule, message) => RULES_OF_JOINED_SECTIONS.includes(rule) && faults.has(`${rule} ${message}`);
}

function checkContainers(file: Buffer, mayCarry: (bytes: Buffer) => boolean, report: Report): InputFile[] {
  if (!isUniversal(file)) return checkArchive(file, mayCarry, report);
  return checkUniversal(file, report).flatMap((slice) => {
    const architecture = architectureOf(slice);
    const reportHere: Report = (rule, message) => report(rule, `${message} (${architecture})`);
    return checkArchive(slice.bytes, mayCarry, reportHere).map(({ name, bytes }) => {
      if (architectureOf(readCpu(bytes)) !== architecture) {
        reportHere("slice-architecture", `${name} is not of its slice's architecture`);
      }
      return { name: `${name} (${architecture})`, bytes };
    });
  });
}

function checkPlatformsAgree(objects: InputFile[], report: Report): void {
  if (objects.length < 2) return;
  const platforms = objects.flatMap(
    ({ bytes }) => readOrReport("object-unreadable", report, () => platformsOf(readObject(bytes))) ?? [],
  );
  if (mixesDeviceAndSimulator(platforms)) {
    report("device-and-simulator", `it holds objects for ${[...new Set(platforms)].join(" and ")}`);
  }
}

function isBitcode(bytes: Buffer): boolean {
  return BITCODE_MAGICS.includes(bytes.toString("hex", 0, 4));
}

/** An archive may pad a member to a multiple of 8. */
function isCopy(member: Buffer, { bytes }: InputFile): boolean {
  return member.length - bytes.length < 8 && bytes.equals(member.subarray(0, bytes.length));
}
