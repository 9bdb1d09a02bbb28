// What `import Sdk` finds in a merged framework. Clang is the judge of headers and module maps.
import { cp, readFile } from "node:fs/promises";
import { merge, type MergeOptions } from "arweld";
import { afterAll, describe, expect, test } from "vitest";
import { entryFor, writeManifest } from "../bundles/bundle-files.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { runTool } from "../support/tools.js";
import { framework, importing, layoutOf, moduleMap, writeFiles } from "./framework-files.js";

const dir = await scratchDir(MACOS_X86_64, afterAll);
const output = dir.path("out/Sdk.framework");
await dir.write("out/.keep", "");

const pack = async (inputs: string[], options: Partial<MergeOptions> = {}) =>
  (await merge({ inputs, output, keep: ["^api"], ...options })).diagnostics;
const interfaceFiles = async () =>
  (await layoutOf(`${output}/Versions/A`)).filter((path) => /^(Private)?Headers|^Modules/.test(path));
const read = (path: string) => readFile(`${output}/${path}`, "utf8");

/** The value of an expression in a program that has only imported the module, which links the framework by itself. */
async function evaluate(expression: string, imports = "@import Sdk;"): Promise<number> {
  const main = `${imports}\nint printf(const char *, ...); int main(void) { printf("%d", ${expression}); }`;
  const folder = dir.path("out");
  return Number(
    await (await dir.link([], importing(dir, folder, main), { flags: [`-F${folder}`, `-L${folder}`] })).run(),
  );
}

const CORE = await framework(dir, "Core.framework", "int vendor(void); int api_core(void) { return vendor(); }", {
  "Headers/Core.h": '#import <Core/Types.h>\n#import "Calls.h"\n',
  "Headers/Types.h": "typedef int Count;\n",
  "Headers/Calls.h": Buffer.from(
    "// \xa9 <Core/Types.h>\r\n# include <Core/Types.h>\r\nCount api_core(void);\r\n",
    "latin1",
  ),
  "Headers/Internal.h": "#error It is no part of the module.\n",
  "PrivateHeaders/Secret.h": "#import <Core/Core.h>\n#define SECRET 7\n",
  "Modules/module.modulemap": moduleMap("Core", '  exclude header "Internal.h"\n  link framework "Vendor"\n'),
});
const VENDOR = await framework(dir, "Vendor.framework", "int vendor(void) { return 40; }", {
  "Headers/Vendor.h": "int vendor(void);\n",
  "Modules/module.modulemap": moduleMap("Vendor"),
  "Modules/Vendor.swiftmodule/x86_64-apple-macos.swiftinterface": "",
});
const EXTRA = await framework(dir, "Extra.framework", "int api_extra(void) { return 2; }", {
  "Headers/Extra.h": "@import Core;\nCount api_extra(void);\n",
  "Modules/module.modulemap": moduleMap("Extra"),
});
const BARE = await dir.library("libbare.a", "int api_bare(void) { return 5; }");

describe("kept frameworks", () => {
  test("become one module, whose headers name each other anew, and a hidden one brings nothing", async () => {
    expect(await pack([CORE, EXTRA, VENDOR])).toEqual([]);
    expect(await interfaceFiles()).toEqual([
      ...["Calls", "Core", "Extra", "Internal", "Sdk", "Types"].map((name) => `Headers/${name}.h`),
      "Modules/module.modulemap",
      "PrivateHeaders/Secret.h",
    ]);
    expect(await read("Modules/module.modulemap")).toBe(moduleMap("Sdk", '  exclude header "Internal.h"\n'));
    expect(await readFile(`${output}/Headers/Calls.h`, "latin1")).toBe(
      "// \xa9 <Core/Types.h>\r\n# include <Sdk/Types.h>\r\nCount api_core(void);\r\n",
    );
    expect(await evaluate("api_core() + api_extra() + SECRET", "@import Sdk;\n#import <Sdk/Secret.h>")).toBe(49);
  });

  test.each([
    { mode: "repack", options: { keep: [] } },
    { mode: "rename", options: { prefix: "acme_" } },
  ])("are imported without modules too, after a $mode", async ({ mode, options }) => {
    expect(await merge({ inputs: [CORE, VENDOR], output, keep: ["^api"], ...options })).toMatchObject({ mode });
    const main = c("#include <Sdk/Sdk.h>\nint main(void) { return api_core() - 40; }", ["-F", dir.path("out")]);
    const program = await dir.link([], main, { flags: [`-F${dir.path("out")}`, "-framework", "Sdk"] });
    expect(await program.run()).toBe("");
    expect((await interfaceFiles()).includes("Headers/Vendor.h")).toBe(mode === "repack");
  });

  test("one of the output's name keeps its own map, which takes in the others", async () => {
    const map = `${moduleMap("Sdk", '  link "z"\n  explicit module More { header "More.h" }\n')}// Ours.\n`;
    const own = await framework(dir, "own/Sdk.framework", "int api_own(void) { return 1; }", {
      "Headers/Sdk.h": "int api_own(void);\n",
      "Headers/More.h": "#define MORE 100\n",
      "Modules/module.modulemap": map,
      "Modules/module.private.modulemap": 'framework module Sdk_Private { header "Ours.h" }\n',
      "PrivateHeaders/Ours.h": "#define OURS 1000\n",
    });
    expect(await pack([own, CORE, VENDOR])).toEqual([]);
    expect(await read("Modules/module.modulemap")).toContain("// Ours.");
    const main =
      "@import Sdk; @import Sdk.More; @import Sdk_Private; int sum(void) { return api_own() + api_core() + MORE + OURS; }";
    const object = await dir.object("own/main.o", importing(dir, dir.path("out"), main));
    const commands = await runTool("llvm-objdump", ["--macho", "--private-headers", object]);
    expect(new Set(commands.match(/(?<=string #\d ).*/g))).toEqual(new Set(["-framework", "Sdk", "-lz"]));
  });

  test("link what a hidden one's module linked", async () => {
    await dir.library("out/libsystempart.a", "int system_part(void) { return 9; }");
    const code = "int system_part(void); int vendor(void) { return system_part(); }";
    const hidden = await framework(dir, "linking/Vendor.framework", code, {
      "Modules/module.modulemap": moduleMap("Vendor", '  link "systempart"\n'),
    });
    await pack([CORE, hidden]);
    expect(await evaluate("api_core()")).toBe(9);
  });

  test("may take a name that is a keyword of module maps", async () => {
    await pack([CORE, VENDOR], { output: dir.path("out/link.framework") });
    expect(await evaluate("api_core()", "@import link;")).toBe(40);
  });

  test("get a warning if a prefix renames what their headers declare", async () => {
    const inputs = [CORE, `${VENDOR}/Vendor`];
    const everything = { keep: [], prefix: "acme_" };
    const headers = await writeFiles(dir, "prefixed", { "Sdk.h": '#include "prefix.h"\nint api_core(void);\n' });
    expect(await pack(inputs, { prefix: "acme_" })).toEqual([]);
    expect(await pack(inputs, { ...everything, prefixHeader: `${headers}/prefix.h` })).toMatchObject([
      { severity: "warning", place: "--prefix" },
    ]);
    expect(await pack(inputs, { ...everything, headers })).toEqual([]);
    expect(await evaluate("api_core()")).toBe(40);
  });

  test("whose headers include a hidden one's get a warning, unless they ask first", async () => {
    const leaky = await framework(dir, "Leaky.framework", "int vendor(void); int api(void) { return vendor(); }", {
      "Headers/Leaky.h": "#import <Vendor/Vendor.h>\n@import Vendor;\n/* #import <Vendor/Old.h> */\n",
      "Modules/module.modulemap": moduleMap("Leaky"),
      "Headers/Careful.h": "#if __has_include(<Vendor/Vendor.h>)\n#import <Vendor/Vendor.h>\n#endif\n",
    });
    expect(await pack([leaky, VENDOR])).toMatchObject([
      {
        severity: "warning",
        code: "framework-module",
        place: leaky,
        reason: expect.stringMatching(/: Vendor\/Vendor.h in Leaky.h, @import Vendor in Leaky.h$/),
      },
    ]);
    const said = await pack([leaky, VENDOR], { keep: ["^api", "vendor"] });
    expect(said.filter(({ place }) => place === leaky)).toEqual([]);
    expect(await evaluate("api() + vendor()", "@import Sdk; int api(void);")).toBe(80);
  });

  test("with two headers for one path are refused, unless --headers replaces them", async () => {
    const rival = await framework(dir, "Rival.framework", "int api_rival;", { "Headers/types.h": "" });
    await expect(pack([CORE, rival, VENDOR])).rejects.toMatchObject({
      code: "incompatible-inputs",
      place: `${rival}/Headers/types.h`,
      reason: `it differs from ${CORE}/Headers/Types.h, and both need the path Headers/Types.h in the framework`,
    });
    expect(await pack([CORE, rival, VENDOR], { headers: `${CORE}/Headers` })).toEqual([]);
    expect(await read("Headers/Core.h")).toBe('#import <Sdk/Types.h>\n#import "Calls.h"\n');
  });

  test("give their API notes the module's name, and one input's are all that fit", async () => {
    const noted = (name: string) =>
      framework(dir, `${name}.framework`, `int api_${name}(void) { return 1; }`, {
        [`Headers/${name}.h`]: `int api_${name}(void);\n`,
        [`Headers/${name}.apinotes`]: `Name: ${name}\nFunctions:\n- Name: api_${name}\n  Availability: none\n`,
      });
    const inputs = [await noted("One"), await noted("Two")];
    expect(await pack(inputs)).toMatchObject([{ severity: "warning", reason: expect.stringMatching(/: Two$/) }]);
    const main = importing(dir, dir.path("out"), "@import Sdk; int f(void) { return api_One(); }", [
      "-fapinotes-modules",
    ]);
    await expect(dir.object("noted.o", main)).rejects.toThrow("'api_One' is unavailable");
  });
});

describe("headers that were found through -I", () => {
  const API = {
    "api.h": "#include <detail/types.h>\nNumber api_bare(void);\n",
    "detail/types.h": "typedef int Number;\n",
  };
  const below = (folder: string, files: object) =>
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));
  const NESTED = below("Sdk", { ...API, "api.h": API["api.h"].replace("<", "<Sdk/") });

  test.each([
    ["with no map", API],
    [
      "beside C++ and a header that cannot stand alone",
      {
        ...API,
        "api.hpp": "namespace sdk {}",
        "detail/types.h": '#pragma once\ntypedef int Number;\n#include "a.h"',
        "detail/a.h": "extern Number a;",
      },
    ],
    ["that include each other", { "a.h": '#import "b.h"', "b.h": '#import "a.h"\nint api_bare(void);' }],
    ["with the umbrella's name in another case", { ...API, "sdk.h": "#define VERSION 1\n" }],
    ["in a folder of the framework's name", NESTED],
    [
      "with a map in that folder",
      { ...NESTED, "Sdk/module.modulemap": 'module Sdk { header "api.h" link "bare" export * }' },
    ],
    ["with a map above it", { ...NESTED, "module.modulemap": '\ufeffmodule Sdk {\r\n umbrella "Sdk"\r\n}' }],
    [
      "with the map of another module",
      { ...API, "broken.h": "#error", "module.modulemap": 'module Old { header "api.h" }' },
    ],
  ])("are imported %s", async (title, files) => {
    expect(await pack([BARE], { headers: await writeFiles(dir, `${title}/include`, files) })).toEqual([]);
    expect(await evaluate("api_bare()")).toBe(5);
    expect((await interfaceFiles()).filter((path) => /\/Sdk\/|modulemap/.test(path))).toEqual([
      "Modules/module.modulemap",
    ]);
  });

  test("an umbrella header says what the module holds, and a note lists the rest", async () => {
    const headers = await writeFiles(dir, "umbrella", { ...API, "Sdk.h": '#include "api.h"\n', "rest.h": "#error\n" });
    expect(await pack([BARE], { headers })).toMatchObject([
      { severity: "note", code: "framework-module", reason: expect.stringMatching(/: rest\.h$/) },
    ]);
    expect(await evaluate("api_bare()")).toBe(5);
  });

  test("come from an xcframework of libraries too", async () => {
    await cp(BARE, dir.path("Bare.xcframework/macos-x86_64/libbare.a"));
    await writeFiles(dir, "Bare.xcframework/macos-x86_64/include", API);
    await writeManifest(dir, "Bare.xcframework", [entryFor("macos-x86_64", "libbare.a", { HeadersPath: "include" })]);
    expect(await pack([dir.path("Bare.xcframework")])).toEqual([]);
    expect(await evaluate("api_bare()")).toBe(5);
  });
});

test("a framework that cannot be imported gets a note", async () => {
  const note = (text: string) => [
    { severity: "note", code: "framework-module", reason: expect.stringContaining(text) },
  ];
  expect(await pack([BARE])).toMatchObject(note("can link Sdk but not import it"));
  expect(await pack([CORE, VENDOR], { output: dir.path("Sdk-2.1.framework") })).toMatchObject(note("is no identifier"));
});

describe("a Swift module", () => {
  const swift = (name: string, imports = "import Swift\n") => {
    const module = `Modules/${name}.swiftmodule`;
    return framework(dir, `swift/${name}.framework`, "int vendor(void); int api(void) { return vendor(); }", {
      [`Headers/${name}-Swift.h`]: "int api(void);\n",
      "Modules/module.modulemap": `framework module ${name} {\n  header "${name}-Swift.h"\n  requires objc\n}\n`,
      [`${module}/x86_64-apple-macos.swiftinterface`]: `// swift-module-flags: -module-name ${name}\n${imports}`,
      [`${module}/x86_64-apple-macos.swiftmodule`]: "compiled",
      [`${module}/x86_64-apple-macos.swiftdoc`]: "comments",
      [`${module}/Project/x86_64-apple-macos.swiftsourceinfo`]: "/Users/builder",
    });
  };

  test("ships its interface, and neither its build paths nor a hidden dependency's module", async () => {
    const input = await swift("Sdk");
    const module = ["swiftdoc", "swiftinterface"].map((kind) => `Modules/Sdk.swiftmodule/x86_64-apple-macos.${kind}`);
    expect(await pack([input, VENDOR])).toEqual([]);
    expect(await interfaceFiles()).toEqual(["Headers/Sdk-Swift.h", ...module, "Modules/module.modulemap"]);
    expect(await pack([input, VENDOR], { headers: `${input}/Headers` })).toEqual([]);
    expect(await interfaceFiles()).toEqual(expect.arrayContaining(module));
    expect(await evaluate("api()")).toBe(40);
  });

  test("of another name gets a warning that names the cure, and serves only Objective-C", async () => {
    const inputs = [await swift("Kit"), VENDOR];
    expect(await pack(inputs)).toMatchObject([
      { severity: "warning", code: "framework-module", remedy: expect.stringMatching(/^Name the framework Kit,/) },
    ]);
    expect(await evaluate("api()")).toBe(40);
    expect(await pack(inputs, { output: dir.path("Kit.framework") })).toEqual([]);
  });

  test("that imports a merged module gets a warning", async () => {
    const input = await swift(
      "Sdk",
      "import Foundation\n@_exported import Sdk\n@preconcurrency public import Vendor\n",
    );
    expect(await pack([input, VENDOR])).toMatchObject([
      { severity: "warning", reason: expect.stringMatching(/imports merged modules, .*: Vendor$/) },
    ]);
  });

  test("may lie among --headers, and without an interface gets a note", async () => {
    const headers = await writeFiles(dir, "compiled", { "Sdk.swiftmodule/x86_64-apple-macos.swiftmodule": "compiled" });
    expect(await pack([BARE], { headers })).toMatchObject([
      { severity: "note", remedy: "Build it with BUILD_LIBRARY_FOR_DISTRIBUTION=YES." },
    ]);
    expect(await interfaceFiles()).toEqual(["Modules/Sdk.swiftmodule/x86_64-apple-macos.swiftmodule"]);
  });

  test("stays beside a bare library without its build paths, and a note names a hidden one", async () => {
    const bare = dir.path("Bare1.xcframework");
    expect(await pack([await swift("Kit"), VENDOR], { output: bare })).toMatchObject([
      { severity: "note", reason: expect.stringMatching(/no kept symbol: Vendor$/) },
    ]);
    expect((await layoutOf(`${bare}/macos-x86_64`)).filter((path) => path.includes(".swiftmodule/"))).toEqual([
      ...["swiftdoc", "swiftinterface", "swiftmodule"].map((kind) => `Kit.swiftmodule/x86_64-apple-macos.${kind}`),
      "Vendor.swiftmodule/x86_64-apple-macos.swiftinterface",
    ]);
  });

  test("stays beside a bare library with --headers, if its input has a kept symbol", async () => {
    const bare = dir.path("Bare2.xcframework");
    const headers = await writeFiles(dir, "one-header", { "api.h": "" });
    expect(await pack([await swift("Kit"), VENDOR], { output: bare, headers })).toEqual([]);
    expect(await layoutOf(`${bare}/macos-x86_64`)).toEqual([
      "Headers/api.h",
      ...["swiftdoc", "swiftinterface", "swiftmodule"].map((kind) => `Kit.swiftmodule/x86_64-apple-macos.${kind}`),
      "libBare2.a",
    ]);
  });
});
