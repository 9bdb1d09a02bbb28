import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { attempt } from "../../command.js";
import { tool } from "../../tools.js";
import { readFirstUnit } from "../read/first-unit.js";
import { findSection } from "../read/sections.js";
import type { Subject } from "../subject.js";
import { readOrReport, type Report } from "../violation.js";

export async function checkDwarf(object: Subject, report: Report): Promise<void> {
  if (!findSection(object, "__DWARF,__debug_info")?.size) return;
  checkFirstUnit(object, report);
  await verifyWithLlvm(object.bytes, report);
}

/** ld64 reads one unit for the object's source path. If that fails, no symbol gets into the debug map. */
function checkFirstUnit(object: Subject, report: Report): void {
  const unit = readOrReport("dwarf-first-unit", report, () => readFirstUnit(object));
  if (!unit) return;
  if (unit.name === undefined) report("dwarf-first-unit", "the first unit has no name");
  else if (unit.directory === undefined && !unit.name.includes("/")) {
    report("dwarf-first-unit", `the first unit's path, ${unit.name}, has no slash`);
  }
  if (!unit.ownsFirstStringTable) report("dwarf-first-unit", "the first unit's string offsets do not come first");
}

async function verifyWithLlvm(bytes: Buffer, report: Report): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), "arweld-dwarf-"));
  try {
    await writeFile(join(folder, "object.o"), bytes);
    const { status, stdout, stderr } = await attempt(tool("llvm-dwarfdump"), ["--verify", "object.o"], { cwd: folder });
    const errors = `${stdout}${stderr}`.match(/^error: .*/gm)?.slice(0, 5) ?? [];
    if (status !== 0) report("dwarf-verify", [`llvm-dwarfdump --verify ended with ${status}`, ...errors].join("\n"));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
