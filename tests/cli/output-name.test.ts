// The kind of file that an output's name promises.
import { readFile } from "node:fs/promises";
import { merge } from "arweld";
import { afterAll, expect, test } from "vitest";
import { announcing, runApi } from "../order/announcing.js";
import { HOST_ELF } from "../support/elf/target.js";
import { MACOS_TARGETS, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { definedGlobals } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

const MEMBERS = {
  "a.o": announcing("a", "int seed(void); int api(void) { return seed() + 1; }"),
  "b.o": announcing("b", "int seed(void) { return 41; }"),
};
const dir = await scratchDir(MACOS_X86_64, afterAll);
const inputs = [await dir.library("liba.a", MEMBERS)];

test.each([
  ["ELF", HOST_ELF, "sdk.o"],
  ["ELF", HOST_ELF, "sdk.obj"],
  ["Mach-O", MACOS_X86_64, "sdk.o"],
])("%s: the prelinked object alone links and runs", async (_, target, name) => {
  const own = await scratchDir(target);
  const library = await own.library("libsdk.a", MEMBERS);
  const { output, ...report } = await merge({ inputs: [library], output: own.path(name) });
  expect(report).toMatchObject({ mode: "prelink", diagnostics: [] });
  expect(await runApi(own, output)).toBe("a b 42");

  await merge({ inputs: [library], output, keep: ["api"] });
  expect(await definedGlobals(output)).toEqual([expect.stringMatching(/^_?api$/)]);
  await merge({ inputs: [library], output: own.path("libout.a"), keep: ["api"] });
  await runTool("llvm-ar", ["x", "libout.a"], { cwd: own.root });
  expect(await readFile(output)).toEqual(await readFile(own.path("merged.o")));
});

test("several architectures make a universal object", async () => {
  const builds = await Promise.all(MACOS_TARGETS.map((each) => dir.for(each).library(`${each.arch}/libu.a`, MEMBERS)));
  const { output } = await merge({ inputs: builds, output: dir.path("universal.o"), keep: ["api"] });
  expect(await readFile(output, "latin1")).not.toContain("!<arch>");
  for (const target of MACOS_TARGETS) expect(await runApi(dir.for(target), output)).toBe("a b 42");
});

test.each([
  ["x86_64-pc-windows-msvc", "sdk.obj", "Name the output *.lib."],
  ["wasm32-unknown-unknown", "sdk.o", "Name the output *.a."],
])("objects for %s cannot become %s", async (triple, name, remedy) => {
  const source = await dir.write("foreign.c", "int api(void) { return 1; }");
  await runTool("clang", [`--target=${triple}`, "-c", source, "-o", dir.path("foreign.o")]);
  await expect(merge({ inputs: [dir.path("foreign.o")], output: dir.path(name) })).rejects.toMatchObject({
    code: "incompatible-inputs",
    remedy,
  });
});

test.each(
  "a.dll a.DLL a.aar a.wasm a.exe a.zip a.tar.gz a.jar a.bundle a.rlib a.SO a.SO.1 a.Dylib a.O a.XCFramework".split(
    " ",
  ),
)("an archive named %s gets a warning", async (name) => {
  const output = dir.path(name);
  expect((await merge({ inputs, output })).diagnostics).toMatchObject([
    { severity: "warning", code: "output-name", place: output },
  ]);
});

test.each(["liba.a", "a.lib", "a.A", "Sdk", "liba.1.2", "a.zip.a", "b.dll/Sdk"])(
  "one named %s gets none",
  async (name) => {
    await dir.write(`plain/${name}`, "");
    expect((await merge({ inputs, output: dir.path("plain", name) })).diagnostics).toEqual([]);
  },
);
