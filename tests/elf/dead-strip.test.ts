// What --dead-strip takes out of code and data, and what it must leave.
import { merge } from "arweld";
import { describe, expect, test } from "vitest";
import { linkWithEach, PRINT_API, runWithEach } from "../support/elf/every-linker.js";
import { merged } from "../support/elf/merged.js";
import { exportedSymbols } from "../support/elf/shared-library.js";
import { groups, sections } from "../support/elf/tables.js";
import { everyMachine, HOST_ELF, linuxTarget } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c, cxx } from "../support/source.js";
import { symbols, undefinedSymbols } from "../support/symbols.js";

const APART = ["-O1", "-ffunction-sections", "-fdata-sections"];
const STRIP = { keep: ["^api"], deadStrip: true };
const GC = { flags: ["--gc-sections"] };

/** The sources call whatever should go "dead", and whatever should stay "live". */
async function namesWith(word: string, file: string): Promise<string[]> {
  const names = (await symbols(file)).map(({ name }) => name);
  return [...new Set(names.filter((name) => name.includes(word)))].sort();
}

async function stripped(target, members, options = {}) {
  const dir = await scratchDir(target);
  const library = await dir.library("liba.a", members);
  return { dir, library, ...(await merged(dir, [library], { ...STRIP, ...options })) };
}

const C_MEMBERS = {
  "api.o": c(
    `extern int live_common, dead_common, (*live_table[])(void);
    extern __thread int live_tls;
    int dead_import(void), dead_helper(void), atoi(const char *);
    __attribute__((weak)) int live_chosen(void) { return dead_import(); }
    int dead_entry(void) { return dead_helper() + dead_import() + dead_common + atoi("a dead string"); }
    int api(void) { return live_table[live_common]() + live_tls++ + live_chosen(); }`,
    APART,
  ),
  "rest.o": c(
    `int live_common, dead_common, dead_entry(void), dead_array[100] = {1};
    __thread int live_tls = 2, dead_tls = 3;
    static int started;
    __attribute__((constructor)) static void live_start(void) { started = *(volatile int *)&live_common + 30; }
    static int live_by_pointer(void) { return started; }
    int (*live_table[])(void) = {live_by_pointer};
    int live_chosen(void) { return 10; }
    int dead_helper(void) { return dead_entry() + dead_tls + dead_array[started]; }`,
    [...APART, "-fcommon"],
  ),
};

const SHAPES = `struct Failure { int code; };
  template <int N> __attribute__((noinline)) int live_inline(int n) { if (n == N) throw Failure{n}; return n; }`;
// clang puts the pointers to all the types that one object catches in one section, so they live or die together.
const CXX_MEMBERS = {
  "api.o": cxx(
    `${SHAPES} int live_other(int); void dead_import();
    int dead_catcher() { try { dead_import(); } catch (Failure &) { return live_inline<2>(1); } return 0; }
    extern "C" int api() { try { return live_other(live_inline<42>(41)); } catch (Failure &failure) { return failure.code; } }`,
    APART,
  ),
  "other.o": cxx(
    `${SHAPES} inline __attribute__((noinline)) int dead_inline(int n) { static int dead_count; return dead_count += n; }
    struct dead_error { virtual ~dead_error(); }; dead_error::~dead_error() {} void dead_import();
    int dead_caller() { try { dead_import(); } catch (dead_error &) {} return dead_inline(1); }
    int live_other(int n) { return live_inline<42>(n + 1); }`,
    APART,
  ),
};

describe.each([...everyMachine({ compiler: "gcc" }), ...everyMachine()])("$name", (target) => {
  test("functions, variables, commons, thread-locals and imports go unless the API or an initializer reaches them", async () => {
    const { dir, output } = await stripped(target, C_MEMBERS);
    expect(await namesWith("dead", output)).toEqual([]);
    expect(await undefinedSymbols(output)).not.toContain("atoi");
    expect(await runWithEach(dir, [output], PRINT_API)).toBe("42");
  });

  test("unwind records, exception tables and type info go with their functions", async () => {
    const { dir, output } = await stripped(target, CXX_MEMBERS);
    expect(await namesWith("dead", output)).toEqual([]);
    expect((await sections(output)).filter(({ name }) => name.includes("dead"))).toEqual([]);
    expect(await runWithEach(dir, [output], PRINT_API, GC)).toBe("42");
  });
});

test.each([HOST_ELF, linuxTarget("arm")])(
  "a personality routine goes with the last function that needs it on $arch",
  async (target) => {
    const source = cxx(
      `void dead_import(); int dead_catcher() { try { dead_import(); } catch (...) {} return 0; }
      extern "C" int api() { return 42; }`,
      APART,
    );
    const { dir, library, output } = await stripped(target, source);
    expect(await undefinedSymbols(library)).toContain("__gxx_personality_v0");
    expect(await namesWith("personality", output)).toEqual([]);
    expect(await runWithEach(dir, [output], PRINT_API)).toBe("42");
  },
);

test("one exception table for a whole object does not keep all its functions", async () => {
  const dir = await scratchDir(HOST_ELF);
  const source = cxx(
    `__attribute__((noinline)) void live_thrower(int n) { throw n; }
    int dead_catcher() { try { live_thrower(1); } catch (long) { return 1; } return 0; }
    extern "C" int api() { try { live_thrower(42); } catch (int n) { return n; } return 0; }`,
    [...APART, "-fno-unique-section-names", "-fbinutils-version=2.26"],
  );
  const library = await dir.library("liba.a", source);
  expect((await sections(library)).filter(({ name }) => name === ".gcc_except_table")).toHaveLength(1);
  const { output } = await merged(dir, [library], STRIP);
  expect(await namesWith("dead", output)).toEqual([]);
  expect(await runWithEach(dir, [output], PRINT_API)).toBe("42");
});

test("notes, retained sections, linker sets, Swift metadata and sections for a linker script are roots", async () => {
  const held = { set: "handlers", vector: ".isr_vector", swift: "swift5_protocols", preinit: ".preinit_array" };
  const { dir, output } = await stripped(
    HOST_ELF,
    {
      "a.o": c(
        `${Object.entries(held)
          .map(
            ([name, section]) => `static int live_${name}(void) { return 42; }
            __attribute__((used, section("${section}"))) static int (*${name}_entry)(void) = live_${name};`,
          )
          .join("\n")}
        __attribute__((retain, used)) static int live_retained(void) { return 1; }
        int live_probed(void) { return 2; }
        int dead_function(void) { return 3; }
        __asm__(".pushsection .note.probe, \\"\\", %note\\n.long 0, 8, 1\\n.quad live_probed\\n.popsection");
        extern int (*__start_handlers[])(void);
        int api(void) { return __start_handlers[0](); }`,
        APART,
      ),
    },
    {},
  );
  expect(await namesWith("live", output)).toEqual(
    ["preinit", "probed", "retained", "set", "swift", "vector"].map((name) => `live_${name}`),
  );
  expect(await namesWith("dead", output)).toEqual([]);
  expect(await runWithEach(dir, [output], PRINT_API)).toBe("42");
});

test("a group stays or goes whole, and R_NONE and a bare reference keep their targets", async () => {
  const data = (name: string, group = "") =>
    `.section .data.${name}, "aw${group && "G"}", %progbits${group && `, ${group}, comdat`}
    .p2align 2
    .globl ${name}
    ${name}: .long 42`;
  const { dir, output } = await stripped(HOST_ELF, {
    "api.o": c("extern int live_first; int api(void) { return live_first; }", APART),
    "data.o": asm(`${data("live_first", "live_first")}
      .reloc live_first, BFD_RELOC_NONE, live_tied
      ${data("live_second", "live_first")}
      ${data("dead_first", "dead_first")}
      ${data("dead_second", "dead_first")}
      ${data("live_tied")}
      .globl live_asked_for, getpid`),
    "asked.o": asm(`${data("live_asked_for")}\n${data("dead_neighbour")}`),
  });
  expect(await namesWith("live", output)).toEqual(["live_asked_for", "live_first", "live_second", "live_tied"]);
  expect(await namesWith("dead", output)).toEqual([]);
  expect(await groups(output)).toMatchObject([{ members: expect.arrayContaining([".data.live_second"]) }]);
  expect(await undefinedSymbols(output)).toEqual(["getpid"]);
  expect(await runWithEach(dir, [output], PRINT_API)).toBe("42");
});

test("a default version answers to its plain name, and an IFUNC keeps its resolver and its choices", async () => {
  const { dir, output } = await stripped(HOST_ELF, {
    "api.o": c("int versioned(void), picked(void); int api(void) { return versioned() + picked(); }", APART),
    "versions.o": c(
      `int dead_old(void) { return 1; } int live_new(void) { return 40; }
      __asm__(".symver dead_old, versioned@V1\\n.symver live_new, versioned@@V2");
      static int live_choice(void) { return 2; } static void *live_resolver(void) { return live_choice; }
      static int dead_choice(void) { return 3; } static void *dead_resolver(void) { return dead_choice; }
      int picked(void) __attribute__((ifunc("live_resolver"))), dead_picked(void) __attribute__((ifunc("dead_resolver")));`,
      APART,
    ),
  });
  expect(await namesWith("dead", output)).toEqual([]);
  expect(await runWithEach(dir, [output], PRINT_API, { linkers: ["bfd", "lld", "mold"] })).toBe("42");
});

test("the map counts what went, and --no-undefined forgives the imports of dead code", async () => {
  const members = {
    "api.o": c("extern char live_byte; int api(void) { return live_byte; }", APART),
    "data.o": c(
      "char live_byte = 42, dead_bytes[1000] = {1}, dead_common[24]; extern char dead_import, *dead_pointer = &dead_import;",
      [...APART, "-fcommon", "-w"],
    ),
  };
  const { report } = await stripped(HOST_ELF, members, { explain: true, noUndefined: true });
  expect(report.slices[0].map).toMatchObject({ members: [{ deadBytes: 0 }, { deadBytes: 1032 }], undefined: [] });
});

test("an order may list what is dead, and orders the rest", async () => {
  const dir = await scratchDir(HOST_ELF);
  const library = await dir.library("liba.a", C_MEMBERS);
  const { output, report } = await merged(dir, [library], {
    ...STRIP,
    symbolOrderFile: await dir.write("symbols", "live_by_pointer\ndead_helper\ndead_common\nlive_chosen\n"),
    sectionOrderFile: await dir.write("sections", ".text.dead_entry\n.text.api\n"),
  });
  expect(report.diagnostics).toEqual([]);
  const order = ["live_by_pointer", "live_chosen", "api"];
  for (const [linker, program] of await linkWithEach(dir, [output], PRINT_API)) {
    const found = (await symbols(program.path)).map(({ name }) => name).filter((name) => order.includes(name));
    expect([linker, found, await program.run()]).toEqual([linker, order, "42"]);
  }
});

test("a shared library links, though dead code had an import that nothing defines", async () => {
  const dir = await scratchDir(HOST_ELF);
  const inputs = [await dir.library("liba.a", C_MEMBERS)];
  const { output } = await merge({ ...STRIP, inputs, output: dir.path("liba.so") });
  expect(await exportedSymbols(output)).toEqual(["api"]);
  expect(await (await dir.link([output], PRINT_API, { flags: ["-rpath", dir.root] })).run()).toBe("42");
});

test("it works after the system's linker", async () => {
  const { dir, output } = await stripped(HOST_ELF, CXX_MEMBERS, { linker: "system" });
  // It joins the members' `.data`, and so their pointers to type info.
  expect(await namesWith("dead", output)).toEqual(["_ZTI10dead_error", "_ZTS10dead_error"]);
  expect(await runWithEach(dir, [output], PRINT_API)).toBe("42");
});

test("a library whose functions are all dead still links", async () => {
  const source = c("int api_value = 42; int dead_function(void) { return api_value; }", APART);
  const { dir, output } = await stripped(HOST_ELF, source);
  expect(await namesWith("dead", output)).toEqual([]);
  const app = `int printf(const char *, ...); extern int api_value; int main(void) { printf("%d", api_value); }`;
  expect(await runWithEach(dir, [output], app)).toBe("42");
});

test("a merged library can be stripped later, and stripped again", async () => {
  const { dir, output: whole } = await stripped(HOST_ELF, CXX_MEMBERS, { deadStrip: false });
  expect(await namesWith("dead", whole)).not.toEqual([]);
  const { output: once } = await merged(dir, [whole], { ...STRIP, output: "once.a" });
  const { output: twice } = await merged(dir, [once], { ...STRIP, output: "twice.a" });
  expect(await namesWith("dead", once)).toEqual([]);
  expect(await symbols(twice)).toEqual(await symbols(once));
  expect(await runWithEach(dir, [twice], PRINT_API)).toBe("42");
});
