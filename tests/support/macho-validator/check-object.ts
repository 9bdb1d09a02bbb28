import type { InputFile } from "./read/inputs.js";
import { checkChains, checkContributionStarts } from "./rules/atoms.js";
import { checkDataInCode, checkHints } from "./rules/code-annotations.js";
import { checkDwarf } from "./rules/dwarf.js";
import { checkLargeAddends } from "./rules/large-addends.js";
import { checkCommandSizes, checkFileRanges, checkHeader, checkSections, checkSegment } from "./rules/layout.js";
import { checkRelocations } from "./rules/relocations.js";
import { checkImageInfo, checkPointerLists, checkThreadLocals } from "./rules/runtime-tables.js";
import { checkCodeAlignment, checkSymbolRanges, checkSymbols, checkUniqueNames } from "./rules/symbol-table.js";
import { checkPlatform, checkPointerAuthenticationAbi } from "./rules/target.js";
import { checkCompactUnwind, checkEhFrame } from "./rules/unwind.js";
import { type Changes, readSubject } from "./subject.js";
import { readOrReport, type Report } from "./violation.js";

const CHECKS = [
  checkSegment,
  checkSections,
  checkCommandSizes,
  checkFileRanges,
  checkPlatform,
  checkPointerAuthenticationAbi,
  checkSymbolRanges,
  checkSymbols,
  checkUniqueNames,
  checkCodeAlignment,
  checkContributionStarts,
  checkChains,
  checkRelocations,
  checkLargeAddends,
  checkCompactUnwind,
  checkEhFrame,
  checkPointerLists,
  checkImageInfo,
  checkThreadLocals,
  checkHints,
  checkDataInCode,
];

export async function checkObject(
  file: InputFile,
  inputs: InputFile[],
  report: Report,
  changes: Changes = { reordered: false, deadStripped: false },
): Promise<void> {
  const object = readOrReport("object-unreadable", report, () => readSubject(file, inputs, changes));
  if (!object || !checkHeader(object, report)) return;
  for (const check of CHECKS) readOrReport("object-unreadable", report, () => check(object, report));
  await checkDwarf(object, report);
}
