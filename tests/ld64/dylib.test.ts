// What ld64.lld cannot link. tests/toolchain/dylib.test.ts has the rest, for both linkers.
import { dirname } from "node:path";
import { merge } from "arweld";
import { expect, test } from "vitest";
import { announcing } from "../order/announcing.js";
import { loadCommands } from "../support/macho/listings.js";
import { patched } from "../support/macho/patched.js";
import { appleTarget, MACOS_X86_64 } from "../support/macho/target.js";
import { skiaLibraries } from "../support/real/skia.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { definedGlobals } from "../support/symbols.js";
import { machOLinker, runTool } from "../support/tools.js";
import { messages, reported } from "../toolchain/tool-runs.js";

async function dylib(dir, inputs, keep = "^api") {
  const report = await merge({ inputs, output: dir.path("libsdk.dylib"), keep: [keep], linker: machOLinker() });
  for (const { severity, reason } of report.diagnostics) {
    // This one comes of having no SDK.
    if (severity === "warning")
      expect(reason).toMatch(/says: ld: warning: -undefined dynamic_lookup is deprecated on iOS$/);
  }
  return report.output;
}

test("an arm64e dylib has its pointers signed", async () => {
  const dir = await scratchDir(appleTarget("arm64e-apple-ios15"));
  // clang 19 can neither sign a pointer nor state the ABI.
  const object = await patched(dir, "a.o", "static int one; int *api = &one;", (editor) => {
    editor.bytes.writeUInt32LE(0x80000002, 8);
    editor.setRelocation(editor.relocation("__DATA,__data", 0), { type: 11 });
    editor.content("__DATA,__data").write("0000000034120580", "hex");
  });
  const output = await dylib(dir, [object]);
  expect(await runTool("llvm-lipo", ["-archs", output])).toMatch(/^arm64e\b/);
  // The top bit has dyld sign the pointer, with the same discriminator and key.
  expect(await runTool("llvm-objdump", ["-s", "--section=__data", output])).toMatch(/^ \w+ \w{8} 34120580 /m);
  expect(await definedGlobals(output)).toEqual(["_api"]);
});

test("one dylib serves both macOS and Mac Catalyst", async () => {
  const dir = await scratchDir(MACOS_X86_64);
  const variant = ["-darwin-target-variant", "x86_64-apple-ios16-macabi"];
  const output = await dylib(dir, [await dir.library("liba.a", c(announcing("a", "int api;"), variant))]);
  expect(await loadCommands(output, /LC_BUILD_VERSION/)).toEqual([
    expect.stringContaining("platform macos"),
    expect.stringContaining("platform macCatalyst"),
  ]);
});

test("Skia for iOS becomes one dylib for arm64 and arm64e", async () => {
  const dir = await scratchDir();
  const output = await dylib(dir, await skiaLibraries("ios-arm64_arm64e"), "^__ZNK?8SkCanvas");
  for (const arch of ["arm64", "arm64e"]) {
    const exports = await definedGlobals(output, [`--arch=${arch}`]);
    expect(exports.length).toBeGreaterThan(100);
    expect(exports.filter((name) => !/^__ZNK?8SkCanvas/.test(name))).toEqual([]);
  }
});

test.each([
  ["-gdwarf-4", /^$/, []],
  [
    "-gdwarf-5",
    /^arweld: warning: liba.dylib.dSYM: .*dsymutil left out the file names of DWARF 5/,
    [{ severity: "warning", code: "dsym-incomplete" }],
  ],
])(
  "a .dSYM that dsymutil 14 makes of %s gets a warning only if it is incomplete",
  async (version, message, diagnostics) => {
    const dir = await scratchDir(MACOS_X86_64);
    const library = await dir.library("liba.a", c("int api(void) { return 1; }", [version]));
    const env = { PATH: dirname(process.env.TEST_OLD_DSYMUTIL) };
    const args = ["-o", "liba.dylib", "--linker", machOLinker(), library];
    expect(await messages(dir, args, env)).toMatch(message);
    expect(await reported(dir, args, env)).toMatchObject(diagnostics);
  },
);
