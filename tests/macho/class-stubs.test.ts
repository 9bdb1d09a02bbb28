import { merge } from "arweld";
import { describe, expect, test } from "vitest";
import { symbolDescriptions } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { KEEP_API, printed } from "../support/macho/printed.js";
import { appleTarget, MACOS_ARM64, MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { definedGlobals } from "../support/symbols.js";
import { LD64, machOLinker, runTool } from "../support/tools.js";
import { APP_WITH_HELPER, helperLibrary, stubName } from "./class-stub-library.js";

// ld64 makes the stubs of selectors only for arm64.
describe.each(LD64 ? [MACOS_ARM64] : MACOS_TARGETS)("class stubs for $arch", (target) => {
  test("a stub reaches the library's hidden class, though the app has a class of that name", async () => {
    const dir = await scratchDir(target);
    const { output } = await merged(dir, [await helperLibrary(dir)], KEEP_API);
    expect(await definedGlobals(output)).toEqual(["_api"]);
    expect(await printed(dir, [output], APP_WITH_HELPER)).toBe("4295 1");
  });

  test("so it does when the merged library is merged again", async () => {
    const dir = await scratchDir(target);
    const first = await merged(dir, [await helperLibrary(dir)], { ...KEEP_API, output: "libfirst.a" });
    const { output } = await merged(dir, [first.output], KEEP_API);
    expect(await printed(dir, [output], APP_WITH_HELPER)).toBe("4295 1");
  });
});

test("the stub of a kept class is left to the app's linker, and --no-undefined accepts it", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const options = {
    keep: ["^api", "^OBJC_CLASS_.*Helper"],
    noUndefined: true,
    allowUndefined: ["NSObject$", "_empty_"],
  };
  const symbols = await symbolDescriptions((await merged(dir, [await helperLibrary(dir)], options)).output);
  expect(symbols[stubName("answer", "Helper")]).toBe("(undefined) external");
  expect(symbols[stubName("answer", "Other")]).toBe("(__TEXT,__text) non-external");
});

test("a dylib imports no class stub, even if its linker cannot make them", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const inputs = [await helperLibrary(dir)];
  const output = dir.path("libsdk.dylib");
  await merge({ inputs, output, keep: ["^api", "^OBJC_CLASS_.*Helper"], linker: machOLinker() });
  expect((await symbolDescriptions(output))[stubName("answer", "Helper")]).toBe("(__TEXT,__text) non-external");
  expect(await runTool("llvm-nm", ["-u", output])).not.toContain("msgSendClass");
});

test.each([
  ["arm64e-apple-ios15", "x0"],
  ["arm64_32-apple-watchos8", "w0"],
])("a stub for %s loads the class into %s", async (triple, register) => {
  const dir = await scratchDir(appleTarget(triple));
  const { output } = await merged(dir, [await helperLibrary(dir)], KEEP_API);
  const only = `--disassemble-symbols=${stubName("answer", "Other")}`;
  expect(await runTool("llvm-objdump", ["-r", only, output])).toMatch(
    new RegExp(String.raw`adrp\s+x0[^]*_Other\.\d+[^]*ldr\s+${register}, \[x0\][^]*BRANCH26\s+_objc_msgSend\$answer`),
  );
});

test("a stub does not make the import of a weakly linked class strong", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const source = `extern char newer __asm__("_OBJC_CLASS_$_Newer") __attribute__((weak_import));
    int stub(void) __asm__("${stubName("answer", "Newer")}");
    int api(void) { return &newer ? stub() : 0; }`;
  const { output } = await merged(dir, [await dir.library("liba.a", source)], KEEP_API);
  expect((await symbolDescriptions(output))["_OBJC_CLASS_$_Newer"]).toBe("(undefined) weak external");
});
