import { merge } from "arweld";
import { expect, test } from "vitest";
import { sectionSizes } from "../support/macho/sections.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { goLibrary } from "../support/real/go.js";
import { scratchDir } from "../support/scratch.js";
import { definedGlobals } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

// Go's runtime needs a real Mac, so the program is linked and not run.
test("a Go archive merges with its debug info, and an app gets the same tables and functions", async () => {
  const dir = await scratchDir(MACOS_X86_64);
  const library = await goLibrary();
  const { output, diagnostics } = await merge({ inputs: [library], keep: ["^sdk_"], output: dir.path("libmerged.a") });
  expect(diagnostics).toEqual([]);
  expect(await definedGlobals(output)).toEqual(["_sdk_next"]);

  const linkedWith = async (input) => {
    const flags = ["-w", "-dead_strip", "-undefined", "dynamic_lookup"];
    const { path } = await dir.link([input], "int sdk_next(int); int main(void) { return sdk_next(1); }", { flags });
    await runTool("dsymutil", [path]);
    const entry = await runTool("llvm-dwarfdump", ["--name=main.sdk_next", `${path}.dSYM`]);
    const sizes = Object.entries(await sectionSizes(path));
    return {
      declared: entry.match(/DW_TAG_subprogram|DW_AT_decl_file.*/g),
      tables: Object.fromEntries(sizes.filter(([name]) => /pclntab|link$|rodata/.test(name))),
    };
  };
  const [original, result] = await Promise.all([linkedWith(library), linkedWith(output)]);
  expect(result).toEqual(original);
  expect(result.declared).toContain("DW_TAG_subprogram");
  expect(Object.keys(result.tables).join()).toContain("__gopclntab");
});
