import { readFile } from "node:fs/promises";
import { attempt } from "../../../command.js";
import type { Report } from "../../../macho-validator/violation.js";
import { memo } from "../../../memo.js";
import { tool } from "../../../tools.js";
import { SHT } from "../read/constants.js";
import type { ElfObject } from "../read/object.js";
import { relocationSections } from "../read/relocations.js";

const TABLES = ["--wide", "--file-header", "--sections", "--section-groups", "--syms", "--notes", "--arch-specific"];

/**
 * GNU readelf reads the symbol table again for each relocation section, and LLVM's is slow to print relocations.
 * Beyond this many bytes of rereading, relocations are left to the validator's own rules.
 */
const REREADING_LIMIT = 2e9;

/** GNU's and LLVM's readelf must both get through the file without a complaint. */
export async function checkReaders(path: string, objects: ElfObject[], report: Report): Promise<void> {
  const rereading = objects.reduce(
    (sum, object) => sum + relocationSections(object).length * (object.ofType(SHT.SYMTAB)[0]?.size ?? 0),
    0,
  );
  const tables = rereading > REREADING_LIMIT ? TABLES : [...TABLES, "--relocs"];
  const readers = { readelf: [], "llvm-readelf": ["--addrsig", "--cg-profile"] };
  const file = await readFile(path);
  await Promise.all(
    Object.entries(readers).map(async ([name, flags]) => {
      const passed = memo([name, ...tables, file]);
      if (passed.recall()) return;
      const command = [tool(name), ...tables, ...flags, path];
      const { status, stderr } = await attempt("sh", ["-c", 'exec "$@" >/dev/null', "sh", ...command]);
      if (status !== 0 || stderr !== "") report(name, `it ended with ${status}: ${stderr.slice(0, 1000)}`);
      else passed.keep("passed");
    }),
  );
}
