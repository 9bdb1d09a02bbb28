import { fitsSection, isAbsolutePointer, isPrefix, targetSection, type Relocation } from "../read/relocations.js";
import { EH_FRAME, isDroppedByLinker, isDwarf, type Section } from "../read/sections.js";
import type { Subject } from "../subject.js";
import { hex, type Report } from "../violation.js";

export function checkRelocations(object: Subject, report: Report): void {
  for (const [section, relocations] of object.relocations) {
    relocations.forEach((relocation, index) => {
      const name = relocation.kind?.name ?? `type ${relocation.type}`;
      const reportHere: Report = (rule, fault) =>
        report(rule, `${name} at ${section.name}+${hex(relocation.offset)} ${fault}`);

      if (index > 0 && relocation.offset >= relocations[index - 1].offset) {
        reportHere("relocation-order", "is not below the relocation before it");
      }
      for (const entry of relocation.prefix ? [relocation.prefix, relocation] : [relocation]) {
        checkForm(entry, reportHere);
        if (entry.kind?.name !== "ADDEND") checkTarget(object, section, entry, reportHere);
      }
      checkPair(relocation, reportHere);
      if (!fitsSection(section, relocation)) return reportHere("relocation-address", "is outside the section's bytes");
      checkField(section, relocation, reportHere);
      if (isAbsolutePointer(relocation)) checkPointer(object, section, relocation, reportHere);
    });
  }
}

function checkForm({ kind, pcrel, width, extern }: Relocation, report: Report): void {
  if (!kind) return report("relocation-form", "is of no known type");
  if (!kind.shapes.some((shape) => shape.pcrel === pcrel && shape.width === width)) {
    report("relocation-form", `has a ${kind.name} that is ${pcrel ? "" : "not "}pc-relative and ${width} bytes wide`);
  }
  if (kind.name === "ADDEND" ? extern : !extern && !kind.sectionBased) {
    report("relocation-form", `has a ${kind.name} with r_extern ${Number(extern)}`);
  }
}

function checkPair(relocation: Relocation, report: Report): void {
  const { prefix, kind } = relocation;
  if (isPrefix(relocation) && !prefix) report("relocation-pair", "lacks its second half");
  if (!prefix) return;
  if (prefix.offset !== relocation.offset) report("relocation-pair", `has its first half at ${hex(prefix.offset)}`);
  if (prefix.kind?.name === "ADDEND") {
    if (!kind?.takesAddend) report("addend-not-allowed", "follows an ADDEND");
  } else if (kind?.name !== "UNSIGNED" || prefix.width !== relocation.width) {
    report("relocation-pair", "follows a SUBTRACTOR, but is no UNSIGNED of the same width");
  }
}

function checkTarget(object: Subject, section: Section, relocation: Relocation, report: Report): void {
  const { symbol, extern, symbolNumber } = relocation;
  const target = targetSection(object, relocation);
  if (!symbol && !target) {
    report("relocation-target", `names ${extern ? "symbol" : "section"} ${symbolNumber}, which does not exist`);
  } else if (symbol && !symbol.external && symbol.kind !== "section") {
    report("relocation-target", `names the local ${symbol.kind} ${symbol.name}`);
  } else if (target && isDroppedByLinker(target) && (extern || !isDwarf(section))) {
    report("relocation-target", `leads into ${target.name}, which linkers drop`);
  }
}

function checkField({ bytes }: Section, { kind, offset, width }: Relocation, report: Report): void {
  if (kind?.immediateMask && width === 4 && bytes.readUInt32LE(offset) & kind.immediateMask) {
    report("instruction-immediate", "patches an instruction whose immediate is not zero");
  }
  if (kind?.name === "AUTHENTICATED_POINTER" && width === 8 && bytes[offset + 7] < 0x80) {
    report("authenticated-bit", "has bit 63 clear");
  }
}

function checkPointer({ pointerSize }: Subject, section: Section, relocation: Relocation, report: Report): void {
  // An absolute symbol is a number: nothing is left for dyld to do.
  if (isDwarf(section) || relocation.symbol?.kind === "absolute") return;
  if (section.name.startsWith("__TEXT,")) report("text-relocation", "is an absolute pointer in a read-only segment");
  if (section.name === EH_FRAME || relocation.width !== pointerSize) return;
  if (relocation.offset % pointerSize !== 0) report("pointer-alignment", "is not pointer-aligned");
  else if (section.alignment < pointerSize)
    report("pointer-alignment", `has a section aligned to ${section.alignment}`);
}
