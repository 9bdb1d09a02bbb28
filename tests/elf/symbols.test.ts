import { describe, expect, test } from "vitest";
import { linkWithEach, PRINT_API, runWithEach } from "../support/elf/every-linker.js";
import { COMPILERS, MACHINES } from "../support/elf/machines.js";
import { merged } from "../support/elf/merged.js";
import { exportedSymbols, sharedLibrary } from "../support/elf/shared-library.js";
import { sections, symbolTable } from "../support/elf/tables.js";
import { everyLinker, everyMachine, HOST_ELF, linuxTarget } from "../support/elf/target.js";
import { HOST_ARCH } from "../support/linux-system.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c } from "../support/source.js";
import { archiveIndex, definedGlobals, undefinedSymbols } from "../support/symbols.js";

const keep = ["^api"];
const PRINTF = "int printf(const char *, ...);";

describe.each(everyMachine())("on $arch", (target) => {
  const allBut = (faulty?: string) => MACHINES[target.arch].linkers.filter((linker) => linker !== faulty);

  // gold misplaces the dynamic symbols of local thread-locals if both models are used, for `static` ones too.
  test.each([
    ["global-dynamic", "global-dynamic", allBut()],
    ["initial-exec", "initial-exec", allBut()],
    ["global-dynamic", "initial-exec", allBut("gold")],
  ])(
    "hidden %s and %s thread-locals are pulled in, for a program or a shared library",
    async (first, second, linkers) => {
      const dir = await scratchDir(target);
      const library = await dir.library("liba.a", {
        "api.o": `extern _Thread_local int t0 __attribute__((tls_model("${first}"))), t1 __attribute__((tls_model("${second}")));
        int api(void) { return ++t0 * 100 + ++t1; }`,
        "t0.o": "_Thread_local int pad0 = 7, t0 = 10;",
        "t1.o": "_Thread_local int pad1 = 7, t1 = 20;",
      });
      const { output } = await merged(dir, [library], { keep });
      const app = await dir.object("app.o", `_Thread_local int t0 = 1, t1 = 2; ${PRINT_API}`);
      for (const linker of linkers) {
        const linking = dir.for(target.with({ linker }));
        const shared = await sharedLibrary(linking, `lib${linker}.so`, [output]);
        const programs = await Promise.all([linking.link([app, output], []), dir.link([app, shared], [])]);
        expect([linker, ...(await Promise.all(programs.map((program) => program.run())))]).toEqual([
          linker,
          "1121",
          "1121",
        ]);
      }
    },
  );

  const PICK = `static int chosen(void) { return 100; }
    static void *resolve(void) { return chosen; }
    int pick(void) __attribute__((ifunc("resolve")));`;
  const APP = `int pick(void) { return 0; } ${PRINT_API}`;

  test("a hidden IFUNC is resolved", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("liba.a", {
      "api.o": "int pick(void); int api(void) { return pick(); }",
      "pick.o": PICK,
    });
    expect(await runWithEach(dir, [(await merged(dir, [library], { keep })).output], APP)).toBe("100");
  });

  test("a hidden IFUNC has one address", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("liba.a", {
      "api.o": `int pick(void); extern int (*stored)(void);
        int api(void) { int (*volatile taken)(void) = pick; return taken() + stored() + (taken == stored); }`,
      "pick.o": `${PICK} int (*stored)(void) = pick;`,
    });
    const { output } = await merged(dir, [library], { keep });
    // These fill in the GOT entry of a local IFUNC as if it were a plain function.
    const linkers = allBut({ aarch64: "gold", arm: "gold", s390x: "bfd" }[target.arch]);
    expect(await runWithEach(dir, [output], APP, { linkers })).toBe("201");
  });
});

test("weak, common, thread-local, hidden-visibility and untyped names all become local", async () => {
  const dir = await scratchDir(HOST_ELF);
  const library = await dir.library("liba.a", {
    "api.o": `int weak(void), hidden(void); extern int common, label; extern _Thread_local int tls;
      int api(void) { return weak() + hidden() + common + label + tls; }`,
    "c.o": c(
      `__attribute__((weak)) int weak(void) { return 1; }
      __attribute__((visibility("hidden"))) int hidden(void) { return 20; }
      int common; _Thread_local int tls = 300;`,
      ["-fcommon"],
    ),
    "label.o": asm(".data\n.globl label\n.p2align 2\nlabel: .long 4000"),
  });
  const { output } = await merged(dir, [library], { keep });
  expect(await definedGlobals(output)).toEqual(["api"]);
  const app = `int weak(void) { return 5; } int hidden(void) { return 5; } int common = 5, label = 5; _Thread_local int tls = 5;`;
  expect(await runWithEach(dir, [output], app + PRINT_API)).toBe("4321");
});

test("a strong definition beats a weak one before both are hidden", async () => {
  const dir = await scratchDir(HOST_ELF);
  const library = await dir.library("liba.a", {
    "a.o": "__attribute__((weak)) int f(void) { return 1; } int g(void); int api(void) { return 10 * f() + g(); }",
    "b.o": "int f(void) { return 2; } int g(void) { return f(); }",
  });
  expect(await runWithEach(dir, [(await merged(dir, [library], { keep })).output], PRINT_API)).toBe("22");
});

test("an API with hidden visibility keeps it, and links", async () => {
  const dir = await scratchDir(HOST_ELF);
  const library = await dir.library("liba.a", c("int api(void) { return 42; }", ["-fvisibility=hidden"]));
  const { output } = await merged(dir, [library], { keep });
  expect(await symbolTable(output)).toContainEqual(
    expect.objectContaining({ name: "api", binding: "GLOBAL", visibility: "HIDDEN" }),
  );
  expect(await archiveIndex(output)).toEqual([{ name: "api", member: "merged.o" }]);
  expect(await runWithEach(dir, [output], PRINT_API)).toBe("42");
});

test.each([
  ["hidden", ["^api"], "LOCAL"],
  ["kept", ["^api", "^pool$"], "GLOBAL"],
])("a %s common has the largest size and the strictest alignment", async (_, patterns, binding) => {
  const dir = await scratchDir(HOST_ELF);
  const library = await dir.library("liba.a", {
    "a.o": c("char before, pool[100]; int low(void); int api(void) { return low() + pool[99] + before; }", [
      "-fcommon",
    ]),
    "b.o": c("_Alignas(256) char pool[8]; int low(void) { volatile long at = (long)pool; return at % 256; }", [
      "-fcommon",
    ]),
  });
  const { output } = await merged(dir, [library], { keep: patterns });
  const pool = (await symbolTable(output)).find(({ name }) => name === "pool")!;
  expect(pool).toMatchObject({ size: 100, binding });
  expect(pool.section === "COM" ? pool.value : (await sections(output))[pool.section].alignment).toBe(256);
  expect(await runWithEach(dir, [output], PRINT_API)).toBe("0");
});

test("a weak reference pulls no member, and stays weak", async () => {
  const dir = await scratchDir(HOST_ELF);
  const library = await dir.library("liba.a", {
    "api.o": "__attribute__((weak)) int extra(void); int api(void) { return extra ? extra() : -1; }",
    "extra.o": "int extra(void) { return 1; }",
  });
  const { output } = await merged(dir, [library], { keep });
  expect([await runWithEach(dir, [library], PRINT_API), await runWithEach(dir, [output], PRINT_API)]).toEqual([
    "-1",
    "-1",
  ]);
});

test.each(COMPILERS)("names that the linker defines are left to it (i386, %s)", async (compiler) => {
  const dir = await scratchDir(linuxTarget("i386", { compiler }));
  const source = `extern const char __ehdr_start[] __attribute__((visibility("hidden"))), _end[], _DYNAMIC[];
    extern void *__dso_handle __attribute__((visibility("hidden")));
    int api(void) { return __ehdr_start[1] == 'E' && (unsigned long)_DYNAMIC < (unsigned long)_end && __dso_handle == &__dso_handle; }`;
  const { output } = await merged(dir, [await dir.library("liba.a", source)], { keep });
  expect(await undefinedSymbols(output)).toEqual([
    "_DYNAMIC",
    "_GLOBAL_OFFSET_TABLE_",
    "__dso_handle",
    "__ehdr_start",
    "_end",
  ]);
  expect(await runWithEach(dir, [output], PRINT_API)).toBe("1");
});

describe("versioned names", () => {
  const members = {
    "api.o": `int get(void), old(void), pinned(void);
      __asm__(".symver old, get@V1"); __asm__(".symver pinned, get@V2");
      int api(void) { return 100 * old() + 10 * pinned() + get(); }`,
    "get.o": `int get1(void) { return 1; } int get2(void) { return 2; }
      __asm__(".symver get1, get@V1"); __asm__(".symver get2, get@@V2");`,
  };

  test.each(COMPILERS)(
    "hidden, each reference reaches its version and the app has the name to itself (%s)",
    async (compiler) => {
      const dir = await scratchDir(HOST_ELF.with({ compiler }));
      const { output } = await merged(dir, [await dir.library("liba.a", members)], { keep });
      expect(await definedGlobals(output)).toEqual(["api"]);
      expect(await runWithEach(dir, [output], `int get(void) { return 9; } ${PRINT_API}`)).toBe("122");
    },
  );

  test.each(everyLinker(HOST_ARCH))(
    "kept, a shared library linked by $toolchain.linker exports both versions",
    async (target) => {
      const dir = await scratchDir(target);
      const { output } = await merged(dir, [await dir.library("liba.a", members)], { keep: ["^api$", "^get$"] });
      const script = await dir.write("versions", "V1 { global: get; }; V2 { global: api; } V1;");
      const shared = await sharedLibrary(dir, "liba.so", [output], [], { flags: [`--version-script=${script}`] });
      expect(await exportedSymbols(shared)).toEqual(expect.arrayContaining(["get@@V2", "get@V1"]));
      const main = `${PRINTF} int api(void), get(void); int main(void) { printf("%d %d", api(), get()); }`;
      expect(await (await dir.link([shared], main)).run()).toBe("122 2");
    },
  );

  test("an import keeps the version that it asks for", async () => {
    const dir = await scratchDir(linuxTarget("i386"));
    const source = `void *fopen(const char *, const char *); __asm__(".symver fopen, fopen@GLIBC_2.0");
      int api(void) { return fopen("missing", "r") == 0; }`;
    const { output } = await merged(dir, [await dir.library("liba.a", source)], { keep });
    for (const [, program] of await linkWithEach(dir, [output], PRINT_API)) {
      expect(await undefinedSymbols(program.path, ["--dynamic"])).toContain("fopen@GLIBC_2.0");
      expect(await program.run()).toBe("1");
    }
  });
});

test.each([
  ["aarch64", [{ severity: "note", code: "hidden-ifunc" }]],
  ["x86_64", []],
] as const)("a hidden IFUNC on %s gets the notes %j", async (arch, expected) => {
  const dir = await scratchDir(linuxTarget(arch));
  const source = `static int one(void) { return 1; } static void *resolve(void) { return one; }
    int pick(void) __attribute__((ifunc("resolve"))); int api(void) { return pick(); }`;
  const library = await dir.library("liba.a", source);
  const notes = async (keep: string) => (await merged(dir, [library], { keep: [keep] })).report.diagnostics;
  expect(await notes("api")).toMatchObject(expected);
  expect(await notes("api|pick")).toEqual([]);
});
