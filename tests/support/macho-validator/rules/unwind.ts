import { S_ATTR } from "../read/constants.js";
import { readEhFrame, type Cie, type Fde } from "../read/eh-frame.js";
import { byOffset, targetSection, unsignedValue, type Relocation } from "../read/relocations.js";
import { COMPACT_UNWIND, EH_FRAME, findSection, isCode, sectionAt, type Section } from "../read/sections.js";
import type { Subject } from "../subject.js";
import { hex, readOrReport, type Report } from "../violation.js";

const UNWIND_PERSONALITY_MASK = 0x30000000;
/** DW_EH_PE_indirect | DW_EH_PE_pcrel | DW_EH_PE_sdata4 */
const PERSONALITY_ENCODING = 0x9b;

export function checkCompactUnwind(object: Subject, report: Report): void {
  const section = findSection(object, COMPACT_UNWIND);
  if (!section) return;
  const { pointerSize } = object;
  const recordSize = 3 * pointerSize + 8;
  if (!(section.flags & S_ATTR.DEBUG)) report("compact-unwind-attribute", `${section.name} lacks S_ATTR_DEBUG`);
  if (section.size % recordSize !== 0) report("compact-unwind-size", `${section.name} ends inside a record`);

  const relocations = byOffset(object.relocations.get(section) ?? []);
  const described = new Set<number>();
  for (let at = 0; at + recordSize <= section.bytes.length; at += recordSize) {
    const reportHere: Report = (rule, fault) => report(rule, `the compact unwind record at ${hex(at)} ${fault}`);
    if (section.bytes.readUInt32LE(at + pointerSize + 4) & UNWIND_PERSONALITY_MASK) {
      reportHere("compact-unwind-personality-bits", "has a personality index in its encoding");
    }
    const personality = relocations.get(at + pointerSize + 8);
    if (personality) checkPersonality(personality, reportHere);
    if (personality?.extern !== false && section.bytes.readUInt32LE(at + pointerSize + 8) !== 0) {
      reportHere("personality-relocation", "has a value in its personality field");
    }

    const relocation = relocations.get(at);
    if (!relocation) {
      reportHere("compact-unwind-function", "has no relocation for its function");
      continue;
    }
    const start = unsignedValue(section, relocation);
    const size = section.bytes.readUInt32LE(at + pointerSize);
    if (!isFunction(object, targetSection(object, relocation), start, size)) {
      reportHere("compact-unwind-function", `covers ${size} bytes at ${hex(start)}, which is not a function`);
    }
    if (size === 0) continue;
    if (described.has(start)) reportHere("compact-unwind-repeated", `is the second for the function at ${hex(start)}`);
    described.add(start);
  }
}

export function checkEhFrame(object: Subject, report: Report): void {
  const section = findSection(object, EH_FRAME);
  if (!section) return;
  const relocations = byOffset(object.relocations.get(section) ?? []);
  const { pointerSize } = object;
  const frame = readOrReport("eh-frame-records", report, () => readEhFrame({ section, relocations, pointerSize }));
  if (!frame) return;
  if (frame.terminator !== undefined && frame.terminator + 4 < section.size) {
    report("eh-frame-terminator", `a zero length at ${hex(frame.terminator)} hides the rest of ${section.name}`);
  }
  for (const cie of frame.cies) checkCie(cie, relocations, report);
  checkFdes(object, frame.fdes, report);
}

function checkCie({ offset, personality }: Cie, relocations: Map<number, Relocation>, report: Report): void {
  if (!personality) return;
  const reportHere: Report = (rule, fault) => report(rule, `the CIE at ${hex(offset)} ${fault}`);
  if (personality.encoding !== PERSONALITY_ENCODING) {
    reportHere("personality-encoding", `encodes its personality as ${hex(personality.encoding)}`);
  }
  const relocation = relocations.get(personality.fieldOffset);
  if (relocation?.kind?.name.endsWith("GOT")) checkPersonality(relocation, reportHere);
  else reportHere("personality-relocation", "has no GOT relocation for its personality");
}

function checkFdes(object: Subject, fdes: Fde[], report: Report): void {
  const described = new Set<number>();
  for (const { offset, functionStart: start, functionSize: size, lsda } of fdes) {
    const reportHere: Report = (rule, fault) => report(rule, `the FDE at ${hex(offset)} ${fault}`);
    // An empty function can lie at the very end of its section.
    const homes = size === 0 ? object.sections : [sectionAt(object, start)];
    if (!homes.some((home) => isFunction(object, home, start, size))) {
      reportHere("fde-function", `covers ${size} bytes at ${hex(start)}, which is not a function`);
    }
    if (described.has(start)) reportHere("fde-repeated", `is the second for the function at ${hex(start)}`);
    described.add(start);
    if (lsda === undefined) continue;
    const table = sectionAt(object, lsda);
    if (!table || isCode(table) || table.name === EH_FRAME) reportHere("fde-lsda", `has no LSDA at ${hex(lsda)}`);
  }
}

/** ld64 finds a personality by name, among the symbols that are not local. */
function checkPersonality({ extern, symbol }: Relocation, report: Report): void {
  if (!extern) report("personality-relocation", "names its personality by section");
  else if (symbol && !symbol.external) report("personality-local", `has the local personality ${symbol.name}`);
}

function isFunction(object: Subject, section: Section | undefined, start: number, size: number): boolean {
  if (!section || !isCode(section)) return false;
  return object.labels.at(section, start).length > 0 && start + size <= section.address + section.size;
}
