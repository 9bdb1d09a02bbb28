// What the built-in link writes itself, when Apple's ld -r links instead.
import { merge } from "arweld";
import { expect, test } from "vitest";
import { APP_WITH_HELPER, helperLibrary } from "../macho/class-stub-library.js";
import { catchingApp, copyingLibrary } from "../macho/copied-type-info.js";
import { KEEP_API, printed } from "../support/macho/printed.js";
import { MACOS_ARM64, MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { definedGlobals } from "../support/symbols.js";
import { machOLinker } from "../support/tools.js";

const prelink = (dir, library) =>
  merge({ ...KEEP_API, inputs: [library], linker: machOLinker(), output: dir.path("libmerged.a") });

test("a class stub reaches its hidden class", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const { output } = await prelink(dir, await helperLibrary(dir));
  expect(await definedGlobals(output)).toEqual(["_api"]);
  expect(await printed(dir, [output], APP_WITH_HELPER)).toBe("4295 1");
});

test.each(MACOS_TARGETS)("copies of type info for $arch work as in the originals, with a note", async (target) => {
  const dir = await scratchDir(target);
  const { output, diagnostics } = await prelink(dir, await copyingLibrary(dir));
  expect(diagnostics).toMatchObject([
    { code: "private-type-info", severity: "note", reason: expect.stringContaining("__ZTSSt9exception") },
  ]);
  expect(await printed(dir, [output], catchingApp())).toBe("111 0 0");

  const withRtti = await prelink(dir, await copyingLibrary(dir, []));
  expect(withRtti.diagnostics).toEqual([]);
  expect(await printed(dir, [withRtti.output], catchingApp())).toBe("111 1 1");
});
