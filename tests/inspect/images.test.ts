// `inspect` on linked images: dylibs, dynamic frameworks and `.so` files.
import { readFile, stat } from "node:fs/promises";
import { inspect } from "arweld";
import { afterAll, describe, expect, test } from "vitest";
import { linkImage, stubFor } from "../dyld/images.js";
import { arweld } from "../support/arweld-command.js";
import { compileOnlyTarget } from "../support/elf/target.js";
import { MACOS_ARM64 } from "../support/macho/target.js";
import { widgetsXcframework } from "../support/real/dynamic-frameworks.js";
import { scratchDir } from "../support/scratch.js";
import { c, objc } from "../support/source.js";
import { runTool } from "../support/tools.js";

const dir = await scratchDir(MACOS_ARM64, afterAll);
const sliceOf = async (input: string, options = {}) => (await inspect({ inputs: [input], ...options })).slices[0];

const RUNTIME = "/usr/lib/libobjc.A.dylib";
const SOURCE = objc(`
  __attribute__((objc_root_class)) @interface Outside @end
  @interface Base : Outside @end @interface Child : Base @end
  @implementation Child + (void)load {} @end
  @implementation Base + (void)load {} - (void)run {} @end
  @implementation Outside (Extras) + (void)load {} - (void)extra:(int)x {} @end
  int optional(void) __attribute__((weak_import));
  __attribute__((weak)) int fallback = 1;
  int started;
  __attribute__((constructor)) static void start(void) { started = optional() + fallback; }`);
const runtime = await stubFor(dir, RUNTIME, [
  "_OBJC_CLASS_$_Outside",
  "_OBJC_METACLASS_$_Outside",
  "__objc_empty_cache",
  "_optional",
]);
const recipe = {
  id: "@rpath/libkit.dylib",
  source: SOURCE,
  links: [runtime],
  runPaths: ["@loader_path", "/home/ann/build/lib"],
};

describe.each([
  { name: "classic.dylib", flags: ["-no_fixup_chains"] },
  { name: "chained.dylib", flags: ["-fixup_chains"] },
  { name: "flat.dylib", flags: ["-fixup_chains", "-flat_namespace"] },
])("a dylib linked with $flags", async ({ name, flags }) => {
  const path = await linkImage(dir, name, { ...recipe, flags: [...flags, "-current_version", "2.3.4"] });

  test("has its identity, symbols, classes, categories and initializers listed", async () => {
    const slice = await sliceOf(path, { initializers: true });
    expect(slice).toMatchObject({
      architecture: "arm64",
      minimumOs: { macOS: "13.0" },
      image: { path, kind: "dylib", installName: recipe.id, currentVersion: "2.3.4", runPaths: recipe.runPaths },
      sizes: { file: (await stat(path)).size, zeroFill: 4 },
      classes: [
        { name: "Base", superclass: "Outside" },
        { name: "Child", superclass: "Base" },
      ],
      categories: [{ name: "Extras", extended: "Outside", methods: ["+load", "-extra:"] }],
      buildPaths: [{ path: "/home/ann/build/lib", foundIn: ["load commands"] }],
    });
    expect(await runTool("llvm-dwarfdump", ["--uuid", path])).toContain(`UUID: ${slice.image.uuid} `);
    expect(slice.exports.filter(({ name }) => !name.includes("OBJC"))).toMatchObject([
      { name: "_fallback", binding: "weak" },
      { name: "_started", binding: "strong" },
    ]);
    const library = name === "flat.dylib" ? undefined : RUNTIME;
    expect(slice.undefinedSymbols.filter(({ name }) => !/objc|dyld/i.test(name))).toMatchObject([
      { name: "_optional", weak: true, library },
    ]);
    expect(slice.initializers.map(({ name }) => name)).toEqual([
      "+[Base load]",
      "+[Child load]",
      "+[Outside(Extras) load]",
      "_start",
    ]);
  });
});

test("a dylib and a static library each get their own report", async () => {
  const path = await linkImage(dir, "libplain.dylib", {
    id: "/usr/lib/libplain.dylib",
    source: "int puts(const char *); int (*say)(const char *) = puts;",
    flags: ["-no_uuid"],
  });
  const { stdout } = await arweld(["inspect", "libplain.dylib", await dir.library("libstatic.a", "int other = 1;")], {
    cwd: dir.root,
  });
  expect(stdout).toMatch(/^Mach-O arm64, macOS 13.0 or later: 1 member, 1 export/);
  expect(stdout.slice(stdout.lastIndexOf("Mach-O"))).toBe(`Mach-O arm64, macOS 13.0 or later: dylib, 1 export, 1 import
File: libplain.dylib
Install name: /usr/lib/libplain.dylib, version 0.0.0, compatibility version 0.0.0
Bytes: file ${(await stat(path)).size.toLocaleString("en-US")}, code 0, data 8, zero-fill 0, debug info 0

Libraries:
  /usr/lib/libSystem.B.dylib

Exports:
  _say

Imports:
  _puts (from /usr/lib/libSystem.B.dylib)
`);
});

test("a damaged table is refused with its name", async () => {
  const path = await linkImage(dir, "libsound.dylib", { ...recipe, flags: ["-no_fixup_chains"] });
  const commands = await runTool("llvm-objdump", ["--macho", "--private-headers", path]);
  const reasonWith = async (table: string, bytes: number[]) => {
    const copy = await readFile(path);
    copy.set(bytes, Number(new RegExp(` ${table} (\\d+)`).exec(commands)[1]));
    return sliceOf(await dir.write("libbad.dylib", copy)).catch(
      ({ code, place, reason }) => `${code}: ${place}: ${reason}`,
    );
  };
  const bad = "malformed-input: libbad.dylib:";
  // A root whose one edge leads back to it.
  expect(await reasonWith("export_off", [0, 1, 0x5f, 0, 0])).toBe(
    `${bad} the export trie has a circle, or nodes that overlap`,
  );
  expect(await reasonWith("bind_off", [0xe0])).toBe(`${bad} the bind table has the unknown opcode 0xe0 at offset 0`);
  expect(await reasonWith("bind_off", [0x19, 0x40, 0x78, 0, 0x90, 0])).toBe(
    `${bad} "x" is imported from library 9, which does not exist`,
  );
});

test("the slices of Xcode's dynamic framework have the same classes and categories, whatever their fixups", async () => {
  const { slices } = await inspect({ inputs: [await widgetsXcframework()] });
  const category = {
    name: "Async",
    extended: "NSFileHandle",
    methods: ["+fileHandleWith:data:completion:", "-appendData:completion:"],
  };
  expect(slices).toMatchObject(
    Array(8).fill({ classes: [{ name: "TNSLabel", superclass: "UILabel" }], categories: { length: 7, 0: category } }),
  );
});

describe.each(["x86_64-linux-gnu", "armv7a-linux-gnueabihf", "powerpc64-linux-gnu"])("a .so for %s", async (triple) => {
  const builder = dir.for(compileOnlyTarget(triple));
  const link = async (name: string, source: string, script: string, ...flags: string[]) => {
    const object = await builder.object(
      `${triple}/${name}.o`,
      c(source, ["-fPIC", "-g", "-fdebug-compilation-dir=/home/ann/work"]),
    );
    const output = dir.path(triple, name);
    const versions = await dir.write(`${triple}/${name}.map`, script);
    await runTool("ld.lld", ["-shared", "-soname", name, "--version-script", versions, object, ...flags, "-o", output]);
    return output;
  };
  const base = await link("libbase.so", "int needed(void) { return 1; }", "BASE_1 { needed; };");
  const path = await link(
    "libkit.so.2",
    `int needed(void), optional(void) __attribute__((weak)); static int count;
    __attribute__((constructor)) static void start(void) { count = needed() + optional(); }
    int old(void) { return count; } __asm__(".symver old, open@KIT_1"); int open(void) { return 2; }`,
    "KIT_1 { local: old; }; KIT_2 { open; } KIT_1;",
    ...[
      base,
      "-rpath",
      "$ORIGIN:/opt/kit",
      "--hash-style=gnu",
      "--build-id=0x0123abcd",
      "--compress-debug-sections=zlib",
    ],
  );
  const expected = {
    format: "elf",
    image: {
      kind: "shared library",
      installName: "libkit.so.2",
      uuid: "0123abcd",
      runPaths: ["$ORIGIN", "/opt/kit"],
      libraries: [{ name: "libbase.so" }],
    },
    undefinedSymbols: [
      { name: "needed", weak: false, library: "libbase.so", version: "BASE_1" },
      { name: "optional", weak: true, library: undefined },
    ],
  };
  const versionsOf = ({ exports }) =>
    exports.map(({ name, version, superseded }) => `${name}${superseded ? "@" : "@@"}${version}`).sort();

  test("has its name, libraries, versioned symbols and initializers listed", async () => {
    const slice = await sliceOf(path, { initializers: true });
    expect(slice).toMatchObject({ ...expected, initializers: [{ name: "start", section: ".init_array" }] });
    expect(versionsOf(slice)).toEqual(["open@@KIT_2", "open@KIT_1"]);
    expect(slice.buildPaths).toContainEqual({ path: "/home/ann/work", member: "libkit.so.2", foundIn: ["debug info"] });
  });

  test("reads the same without its section headers, and is refused if it is cut short", async () => {
    await runTool("llvm-objcopy", ["--strip-sections", path, `${path}.bare`]);
    const slice = await sliceOf(`${path}.bare`);
    expect(slice).toMatchObject(expected);
    expect(versionsOf(slice)).toEqual(["open@@KIT_2", "open@KIT_1"]);
    await expect(
      sliceOf(await dir.write(`${triple}/cut.so`, (await readFile(path)).subarray(0, 900))),
    ).rejects.toMatchObject({
      place: "cut.so",
      reason: "the section header table runs past the end of the file",
    });
  });
});
