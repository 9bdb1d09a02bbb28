import { stat } from "node:fs/promises";
import { inspect } from "arweld";
import { afterAll, describe, expect, test } from "vitest";
import { arweld } from "../support/arweld-command.js";
import { HOST_ELF } from "../support/elf/target.js";
import { appleTarget, MACOS_ARM64 } from "../support/macho/target.js";
import { skiaLibraries, skiaXcframeworks } from "../support/real/skia.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c, cxx } from "../support/source.js";
import { definedGlobals, undefinedSymbols } from "../support/symbols.js";
import { ON_MAC } from "../support/tools.js";

const TARGETS = [{ target: MACOS_ARM64, _: "_" }, ...(ON_MAC ? [] : [{ target: HOST_ELF, _: "" }])];

describe.each(TARGETS)("a library for $target.triple", async ({ target, _ }) => {
  const dir = await scratchDir(target, afterAll);
  const library = await dir.library("lib.a", {
    "api.o": cxx(`extern "C" { int outside(); __attribute__((weak)) int optional(); int inside(); }
      namespace sdk { int open(const char *) { return outside() + optional() + inside(); } }`),
    "rest.o": c(
      `__attribute__((visibility("hidden"))) int inside(void) { return 1; }
      __attribute__((weak)) int fallback = 1; int tentative; static int local = 2; int *get(void) { return &local; }`,
      ["-fcommon"],
    ),
  });
  const exportsIn = async (env: object, ...args: string[]) => {
    const { stdout } = await arweld(["inspect", "--json", ...args, library], { env: { ...env } });
    return JSON.parse(stdout).slices[0].exports.map(({ name }: { name: string }) => name);
  };

  test("its exports and undefined symbols are listed with their members", async () => {
    const [slice] = (await inspect({ inputs: [library] })).slices;
    const sorted = <T extends { name: string }>(symbols: readonly T[]) =>
      symbols.toSorted((a, b) => (a.name < b.name ? -1 : 1));
    expect(sorted(slice.exports)).toMatchObject([
      { name: `${_}fallback`, member: "lib.a@rest.o", binding: "weak", hidden: false },
      { name: `${_}get`, binding: "strong" },
      { name: `${_}inside`, binding: "strong", hidden: true },
      ...sorted([
        { name: "sdk::open(char const*)", symbol: `${_}_ZN3sdk4openEPKc`, member: "lib.a@api.o" },
        { name: `${_}tentative`, binding: "common" },
      ]),
    ]);
    expect(slice.undefinedSymbols).toMatchObject([
      { name: `${_}optional`, member: "lib.a@api.o", weak: true },
      { name: `${_}outside`, weak: false },
    ]);
  });

  test("its sizes are those of its sections", async () => {
    const zeros = _
      ? ".zerofill __DATA,__bss,big,4000\n.section __DWARF,__debug_str"
      : ".bss\n.zero 4000\n.section .debug_str";
    const object = await dir.object("sized.o", asm(`.text\n.zero 12\n.data\n.zero 300\n${zeros}\n.zero 50`));
    const sizes = { file: (await stat(object)).size, code: 12, data: 300, zeroFill: 4000, debugInfo: 50 };
    expect((await inspect({ inputs: [object] })).slices).toMatchObject([
      { sizes, members: [{ member: "sized.o", sizes }] },
    ]);
  });

  test("names are demangled with no program on PATH, and stay raw with --no-demangle", async () => {
    expect(await exportsIn({ PATH: dir.path("nowhere") })).toContain("sdk::open(char const*)");
    expect(await exportsIn({}, "--no-demangle")).toContain(`${_}_ZN3sdk4openEPKc`);
  });
});

test("the text gives the platform, the highest minimum OS, and lists cut short", async () => {
  const dir = await scratchDir(appleTarget("arm64-apple-ios15.2-simulator"));
  const older = await dir
    .for(appleTarget("arm64-apple-ios14-simulator"))
    .object("old.o", "int need(void); int f(void) { return need(); }");
  const many = Array.from({ length: 25 }, (_, i) => `int v${i} = 1;`).join("");
  await dir.library("lib.a", { "many\x1b.o": many, "old.o": { file: older } });
  const { stdout, ...rest } = await arweld(["inspect", "lib.a"], { cwd: dir.root });
  expect(rest).toEqual({ status: 0, stderr: "" });
  expect(stdout).toMatch(/^Mach-O arm64, iOS Simulator 15\.2 or later: 2 members, 26 exports, 1 undefined symbol\n/);
  expect(stdout).toContain("  and 6 more (-v lists all)\n");
  expect(stdout).toContain("  lib.a@old.o  _need\n");
  expect(stdout).toContain("lib.a@many\\x1b.o");
  expect((await arweld(["inspect", "-v", "lib.a"], { cwd: dir.root })).stdout.match(/ _v\d+$/gm)).toHaveLength(25);
});

test("bitcode is listed, and does not keep the initializers from being listed", async () => {
  const library = await (
    await scratchDir()
  ).library("lib.a", {
    "lto.o": c("int f(void) { return 1; }", ["-flto"]),
    "native.o": "int f(void); __attribute__((constructor)) static void start(void) { f(); }",
  });
  expect((await inspect({ inputs: [library], initializers: true })).slices).toMatchObject([
    {
      members: [{ kind: "LLVM bitcode" }, { kind: undefined }],
      exports: [{ name: "_f" }],
      initializers: [{ name: "_start" }],
    },
  ]);
});

test("on Skia it lists what llvm-nm does", async () => {
  const library = (await skiaLibraries()).find((path) => path.endsWith("libsvg.a"))!;
  const [slice] = (await inspect({ inputs: [library], architectures: ["arm64"] })).slices;
  const defined = new Set(await definedGlobals(library, ["--arch=arm64"]));
  const needed = (await undefinedSymbols(library, ["--arch=arm64"])).filter((name) => !defined.has(name));
  expect(slice.exports.map(({ symbol }) => symbol)).toEqual([...defined]);
  expect(slice.undefinedSymbols.map(({ symbol }) => symbol)).toEqual(needed);
});

test("an xcframework has a report for each platform and architecture", async () => {
  const inputs = (await skiaXcframeworks()).filter((path) => path.includes("libsksg"));
  const names = (await inspect({ inputs })).slices.map(({ platforms, architecture }) => `${platforms} ${architecture}`);
  expect(names).toEqual(expect.arrayContaining(["iOS arm64", "iOS arm64e", "iOS Simulator arm64", "macOS x86_64"]));
});
