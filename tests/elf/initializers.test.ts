import { afterAll, describe, expect, test } from "vitest";
import { runWithEach } from "../support/elf/every-linker.js";
import { merged } from "../support/elf/merged.js";
import { HOST_ELF, linuxTarget } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, cxx } from "../support/source.js";

const PRINTF = "int printf(const char *, ...);";
const MAIN = `${PRINTF} int api(void); int main(void) { printf("main "); return api(); }`;
const API = "int api(void) { return 0; }";
const GC = { flags: ["--gc-sections"] };

/** Prints NAME and ~NAME at the default priority, and the same with the number at each given one. */
function announcing(name: string, ...priorities: number[]): string {
  const pair = (priority: number | "") => `
    __attribute__((constructor(${priority}))) static void start${priority}(void) { printf("${name}${priority} "); }
    __attribute__((destructor(${priority}))) static void stop${priority}(void) { printf("~${name}${priority} "); }`;
  return PRINTF + ["" as const, ...priorities].map(pair).join("");
}

/** What `announcing` members print, given the order in which they start. */
function roundTrip(started: string): string {
  const stopped = started.split(" ").map((name) => `~${name}`);
  return `${started} main ${stopped.reverse().join(" ")} `;
}

// GCC names a section .init_array.00101, and clang .init_array.101.
describe.each(["x86_64", "arm"] as const)("members from both compilers, on %s", async (arch) => {
  const dir = await scratchDir(linuxTarget(arch), afterAll);
  const gcc = dir.for(linuxTarget(arch, { compiler: "gcc" }));
  const library = await dir.archive("liba.a", [
    await dir.object("api.o", API),
    await gcc.object("c.o", announcing("c", 200)),
    await dir.object("b.o", announcing("b", 200, 1000)),
    await gcc.object("a.o", announcing("a", 101, 200)),
  ]);

  test.each([
    ["", "a101 a200 b200 c200 b1000 a b c"],
    ["liba.a@b.o\nliba.a@c.o", "a101 b200 c200 a200 b1000 b c a"],
    ["liba.a@c.o\nliba.a@b.o", "a101 c200 b200 a200 b1000 c b a"],
  ])("run by priority, then as the order file %j says", async (entries, started) => {
    const { output } = await merged(dir, [library], { orderFile: await dir.write("order", entries) });
    expect(await runWithEach(dir, [output], MAIN, GC)).toBe(roundTrip(started));
  });

  test("their priorities count against the app's", async () => {
    const { output } = await merged(dir, [library], { keep: ["^api$"] });
    expect(await runWithEach(dir, [output], announcing("app", 150, 500) + MAIN, GC)).toBe(
      roundTrip("a101 app150 a200 b200 c200 app500 b1000 app a b c"),
    );
  });
});

test("an order file alone prelinks, and a listed member that nothing needs is merged", async () => {
  const dir = await scratchDir(HOST_ELF);
  const library = await dir.library("liba.a", {
    "api.o": announcing("api") + API,
    "init.o": `${announcing("init")} int unused;`,
  });
  const orderFile = await dir.write("order", "liba.a@init.o");
  for (const keep of [[], ["^api$"]]) {
    const { output, report } = await merged(dir, [library], { orderFile, keep });
    expect([report.mode, await runWithEach(dir, [output], MAIN)]).toEqual(["prelink", roundTrip("init api")]);
  }
});

describe.each(["x86_64", "i386", "s390x"] as const)(".ctors and .dtors on %s", (arch) => {
  /** As a compiler from before .init_array wrote them. Each function prints its own name. */
  function legacy(lists: Record<string, string[]>): string {
    const lines = Object.entries(lists).flatMap(([section, names]) => [
      ...names.map((name) => `static void ${name}(void) { printf("${name} "); }`),
      `__attribute__((used, section("${section}"), aligned(sizeof(void *))))
       static void (*list_${names[0]}[])(void) = { ${names.join(", ")} };`,
    ]);
    return [PRINTF, ...lines].join("\n");
  }

  test("run in their own direction and at their priority, beside .init_array, with a note", async () => {
    const dir = await scratchDir(linuxTarget(arch));
    const library = await dir.library("liba.a", {
      "a.o": announcing("a", 101, 300) + API,
      "b.o": legacy({
        ".ctors": ["second", "first"],
        ".ctors.65335": ["at200"],
        ".dtors": ["stop1", "stop2"],
        ".dtors.65335": ["stop200"],
      }),
      "c.o": announcing("c"),
    });
    const { output, report } = await merged(dir, [library], { keep: ["^api$"] });
    expect(await runWithEach(dir, [output], MAIN, GC)).toBe(
      "a101 at200 a300 a first second c main ~c stop1 stop2 ~a ~a300 stop200 ~a101 ",
    );
    expect(report.diagnostics).toMatchObject([
      {
        severity: "note",
        code: "legacy-initializers",
        reason: "these members use .ctors or .dtors, and others .init_array or .fini_array: liba.a@b.o",
      },
    ]);
  });
});

test("an over-aligned array leaves no null pointer between initializers", async () => {
  const dir = await scratchDir(HOST_ELF);
  const aligned = (name: string) => `${PRINTF} static void start(void) { printf("${name} "); }
    __attribute__((used, section(".init_array"), aligned(32))) static void (*entry)(void) = start;`;
  const library = await dir.library("liba.a", { "a.o": aligned("a") + API, "b.o": aligned("b") });
  const { output } = await merged(dir, [library], { keep: ["^api$"] });
  expect(await runWithEach(dir, [output], MAIN)).toBe("a b main ");
});

test("a member with only a .preinit_array entry is a root, and runs first", async () => {
  const dir = await scratchDir(HOST_ELF);
  const library = await dir.library("liba.a", {
    "a.o": `${PRINTF} extern int early; ${API} __attribute__((constructor(101))) static void start(void) { printf("%d ", early); }`,
    "early.o": "int early;",
    "z.o": `extern int early; static void start(void) { early = 42; }
      __attribute__((used, section(".preinit_array"))) static void (*entry)(void) = start;`,
  });
  const { output } = await merged(dir, [library], { keep: ["^api$"] });
  expect(await runWithEach(dir, [output], MAIN)).toBe("42 main ");
});

test("a fragment of .init is a root, and is spliced into the app's", async () => {
  const dir = await scratchDir(linuxTarget("x86_64"));
  const library = await dir.library("liba.a", {
    "api.o": `${PRINTF} ${API} void hello(void) { printf("init "); }`,
    "init.o": asm(`.section .init, "ax"\ncall hello`),
  });
  const { output } = await merged(dir, [library], { keep: ["^api$"] });
  expect(await runWithEach(dir, [output], MAIN, GC)).toBe("init main ");
});

test.each([
  ["an inline variable", "inline int limit = opaque(7);", "limit"],
  ["an inline member", "struct Limits { static inline int most = opaque(7); };", "Limits::most"],
])("%s is set up before the first member that uses it, whichever library comes first", async (_, shared, name) => {
  const dir = await scratchDir(HOST_ELF);
  const user = (variable: string) => cxx(`int opaque(int); ${shared} int ${variable} = ${name};`);
  const inputs = [await dir.library("libz.a", user("late")), await dir.library("liba.a", user("early"))];
  const main = cxx(`extern "C" ${PRINTF} extern int early, late;
    int opaque(int x) { return x; } int main() { printf("%d %d", early, late); }`);
  for (const options of [{ prelink: true }, { keep: ["^(early|late)$"] }]) {
    expect(await (await dir.link([(await merged(dir, inputs, options)).output], main)).run()).toBe("7 7");
  }
});
