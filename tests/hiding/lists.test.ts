import { afterAll, describe, expect, test } from "vitest";
import { expectError, OUTPUT, succeeds } from "../cli/command-line.js";
import { merged as mergedElf } from "../support/elf/merged.js";
import { compileOnlyTarget } from "../support/elf/target.js";
import { merged as mergedMachO } from "../support/macho/merged.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { definedGlobals } from "../support/symbols.js";

const SOURCE = "int sdk_open, sdk_v1, sdk_v2, sdk_debug_dump, zip_read;";
const ALL = "sdk_debug_dump sdk_open sdk_v1 sdk_v2 zip_read";

describe.each([
  { format: "Mach-O", target: MACOS_X86_64, merged: mergedMachO, prefix: "_" },
  { format: "ELF", target: compileOnlyTarget("aarch64-linux-android21"), merged: mergedElf, prefix: "" },
])("$format", async ({ target, merged, prefix }) => {
  const dir = await scratchDir(target, afterAll);
  const library = await dir.library("liba.a", SOURCE);
  const expectKept = async (options: object, names: string) => {
    const { output, report } = await merged(dir, [library], options);
    expect(await definedGlobals(output)).toEqual(names.split(" ").map((name) => prefix + name));
    expect(report.diagnostics).toEqual([]);
  };

  test.each([
    ["# the API\n_sdk_open\n\n_zip_read  # for now\n", "sdk_open zip_read"],
    ["sdk_open\n", "sdk_open"],
    ["_sdk_*\n", "sdk_debug_dump sdk_open sdk_v1 sdk_v2"],
    ["_sdk_v?\n*read\n", "sdk_v1 sdk_v2 zip_read"],
    ["_sdk_v[2-9]\n", "sdk_v2"],
    ["_sdk_v[!2]\n", "sdk_v1"],
  ])("the exported list %j keeps %s", async (text, names) => {
    await expectKept({ exportedSymbolsLists: [await dir.write("api.txt", text)] }, names);
  });

  test("an unexported list hides what it names, and wins over what keeps", async () => {
    const unexportedSymbolsLists = [await dir.write("private.txt", "_zip_read\n*_debug_*\n")];
    await expectKept({ unexportedSymbolsLists }, "sdk_open sdk_v1 sdk_v2");
    await expectKept({ unexportedSymbolsLists, keep: ["dump", "open"] }, "sdk_open");
  });

  test("-r wins over -k", async () => {
    await expectKept({ keep: ["^sdk_"], remove: ["_debug_", "v2$"] }, "sdk_open sdk_v1");
  });

  test.each([
    [
      "api.def",
      "LIBRARY sdk.dll\nEXPORTS\n  sdk_open\n  sdk_v1 @2 NONAME ; old\n  sdk_v2 @ 3 DATA PRIVATE\n",
      "sdk_open sdk_v1 sdk_v2",
    ],
    ["api.def", '; the API\nEXPORTS "sdk_open" @1\nEXPORTS\nopen2 = sdk_v2\nsleep=kernel32.Sleep\n', "sdk_open sdk_v2"],
    [
      "api.def",
      'NAME "a b"\nVERSION 1.2\nEXPORTS sdk_v1 sdk_v2\nSECTIONS\n zip_read READ\nHEAPSIZE 1,2',
      "sdk_v1 sdk_v2",
    ],
    ["api.def", "library sdk\nexports\nsdk_open@8\nzip_read data == read\n", "sdk_open zip_read"],
    ["exports.txt", "EXPORTS\nsdk_open;sdk_v1\n", "sdk_open"],
    ["plain.def", "sdk_v?\n", "sdk_v1 sdk_v2"],
  ])("the file %s with %j keeps %s", async (name, text, names) => {
    await expectKept({ exportedSymbolsLists: [await dir.write(name, text)] }, names);
  });

  test("lists and -k add up", async () => {
    const exportedSymbolsLists = [await dir.write("a.txt", "_sdk_v1"), await dir.write("b.txt", "_sdk_v2")];
    await expectKept({ exportedSymbolsLists, keep: ["^zip_"] }, "sdk_v1 sdk_v2 zip_read");
  });

  test.each([
    ["{ global: sdk_*; local: *; };", "sdk_debug_dump sdk_open sdk_v1 sdk_v2"],
    ["{ global: sdk_open; };", ALL],
    ["{ local: zip_*; sdk_v?; };", "sdk_debug_dump sdk_open"],
    ["{ local: sdk_debug_dump; *; global: sdk_*; };", "sdk_open sdk_v1 sdk_v2"],
    ["{ global: *; local: sdk_*; };", "zip_read"],
    ['SDK_1.0 { sdk_v1; local:*; }; /* two\nlines */ SDK_2.0 { global: "sdk_v2"; # new\n } SDK_1.0;', "sdk_v1 sdk_v2"],
    ['{ global: extern "C" { sdk_open; zip_read }; local: *; };', "sdk_open zip_read"],
  ])("the version script %j keeps %s", async (text, names) => {
    await expectKept({ versionScripts: [await dir.write("api.map", text)] }, names);
  });
});

describe("messages", async () => {
  const dir = await scratchDir(MACOS_X86_64, afterAll);
  await dir.library("liba.a", SOURCE);

  test("an entry that matches nothing is a warning with its line", async () => {
    await dir.write("api.txt", Buffer.from("\ufeff_sdk_open\r\n_sdk_close\r\n", "utf16le"));
    expect(await succeeds(dir, "--exported-symbols-list", "api.txt", "liba.a")).toBe(
      'arweld: warning: api.txt:2: "_sdk_close" matches no symbol that the inputs define; the nearest is "_sdk_open". Correct the entry or remove it.\n',
    );
    expect(await definedGlobals(dir.path(OUTPUT))).toEqual(["_sdk_open"]);
  });

  test.each([
    ["--exported-symbols-list", "sdk_v1\nsdk_opne\n"],
    ["--exported-symbols-list", "EXPORTS sdk_v1\nsdk_opne @2\n"],
    ["--version-script", "{ global: sdk_v1;\nsdk_opne; };"],
  ])("%s with %j gets the nearest name", async (option, text) => {
    await dir.write("api.txt", text);
    expect(await succeeds(dir, option, "api.txt", "liba.a")).toContain(
      'api.txt:2: "sdk_opne" matches no symbol that the inputs define; the nearest is "sdk_open".',
    );
  });

  test.each([
    ["EXPORTS\nsdk_open =\n", "a name should come here, but the line ends"],
    ["EXPORTS\n@1 sdk_open\n", 'a name should come here, but there is "@1"'],
    ['EXPORTS\n"sdk_open\n', "a quote is never closed"],
  ])("the .def file %j is refused", async (text, reason) => {
    await dir.write("api.def", text);
    await expectError(
      dir,
      ["--exported-symbols-list", "api.def", "liba.a"],
      `api.def:2: ${reason}. An export in a .def file reads: name[=internal] [@ordinal [NONAME]] [DATA] [PRIVATE]`,
    );
  });

  test("an empty list keeps nothing, which is an error", async () => {
    await dir.write("api.txt", "# nothing yet\n");
    await expectError(
      dir,
      ["--exported-symbols-list", "api.txt", "liba.a"],
      "no symbol matches --exported-symbols-list api.txt, so the library would have no API. " +
        "A list has one mangled name or wildcard a line; check it against the inputs' symbols.",
    );
  });

  const EXAMPLE = "A version script reads: { global: sdk_*; local: *; };";
  test.each([
    ["{\n global: sdk_open\n sdk_v1; };", `api.map:3: ";" should come here, but there is "sdk_v1". ${EXAMPLE}`],
    ["{ global: sdk_open;\n", `api.map:1: a name or "}" should come here, but the file ends. ${EXAMPLE}`],
    ["{\n public: sdk_open; };", `api.map:2: "global" should come here, but there is "public". ${EXAMPLE}`],
    ["{\n /* global: a; };", `api.map:2: a comment is never closed. ${EXAMPLE}`],
    ["", `api.map:1: "{" should come here, but the file ends. ${EXAMPLE}`],
    [
      '{ global:\n extern "Java" { sdk.*; }; };',
      'api.map:2: extern "Java" is no language that arweld knows. Write extern "C++" or extern "C".',
    ],
  ])("the version script %j is refused", async (text, message) => {
    await dir.write("api.map", text);
    await expectError(dir, ["--version-script", "api.map", "liba.a"], message);
  });
});

test("hundreds of wildcards and patterns each find their own names", async () => {
  const dir = await scratchDir(MACOS_X86_64);
  const numbers = Array.from({ length: 300 }, (_, i) => i + 100);
  const inputs = [await dir.library("liba.a", numbers.map((n) => `int f${n}_a, f${n}_b, f${n}x;`).join("\n"))];
  const list = await dir.write("api.txt", numbers.flatMap((n) => (n % 3 === 0 ? `_f${n}_*\n` : [])).join(""));
  const keep = numbers.flatMap((n) => (n % 3 === 1 ? `^f${n}xy?$` : []));
  const { output, report } = await mergedMachO(dir, inputs, { exportedSymbolsLists: [list], keep });
  expect(report.diagnostics).toEqual([]);
  expect(await definedGlobals(output)).toEqual(
    numbers.flatMap((n) => [[`_f${n}_a`, `_f${n}_b`], [`_f${n}x`], []][n % 3]),
  );
});
