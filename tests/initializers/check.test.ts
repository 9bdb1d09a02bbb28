import { ArweldError, checkOrder, inspect, suggestOrder } from "arweld";
import { afterAll, describe, expect, test } from "vitest";
import { arweld } from "../support/arweld-command.js";
import { HOST_ELF } from "../support/elf/target.js";
import { MACOS_ARM64, MACOS_X86_64 } from "../support/macho/target.js";
import { type ScratchDir, scratchDir } from "../support/scratch.js";
import { ON_MAC, runTool } from "../support/tools.js";
import { libraryOf, THREE_OBJECTS } from "./targets.js";

const BLIND = "Virtual calls and function pointers are not followed.";
const check = (dir: ScratchDir, ...args: string[]) => arweld(["order", "check", ...args], { cwd: dir.root });
const range = (length: number) => Array.from({ length }, (_, i) => i);

describe("a library with one bug", async () => {
  const dir = await scratchDir(MACOS_X86_64, afterAll);
  const library = await libraryOf(dir, "lib.a", THREE_OBJECTS, ["-O2"]);

  test("the report names both objects, the variable and the calls, and the status is 1", async () => {
    expect(await check(dir, "lib.a")).toEqual({
      status: 1,
      stderr: "",
      stdout: [
        "lib.a@a.o reads config::limit before lib.a@c.o sets it up (high confidence)",
        "  __GLOBAL__sub_I_a.cpp  lib.a@a.o",
        "  calls middle()         lib.a@b.o",
        "  calls outer()          lib.a@b.o",
        "  calls inner()          lib.a@b.o",
        "  reads config::limit    lib.a@c.o",
        "",
        "`arweld order suggest` writes an order file.",
        `Checked 2 initializers: 1 finding. ${BLIND}`,
        "",
      ].join("\n"),
    });
  });

  test.each([
    ["--order-file", "good.order"],
    ["--ignore", "^config::limit$"],
    ["--ignore", "^_ZN6config"],
  ])("with %s %s there is only the summary", async (...args) => {
    await dir.write("good.order", "lib.a@c.o\n");
    const stdout = `Checked 2 initializers: no findings. ${BLIND}\n`;
    expect(await check(dir, ...args, "lib.a")).toEqual({ status: 0, stdout, stderr: "" });
  });

  test("--json prints what the API returns, and the summary apart", async () => {
    const { status, stdout, stderr } = await check(dir, "--json", library);
    expect(JSON.parse(stdout)).toEqual(await checkOrder({ inputs: [library] }));
    expect({ status, stderr }).toEqual({ status: 1, stderr: `arweld: Checked 2 initializers: 1 finding. ${BLIND}\n` });
  });

  test("an entry that matches nothing is a warning", async () => {
    await dir.write("typo.order", "lib.a@cc.o\n");
    const { stderr } = await check(dir, "--order-file", "typo.order", "lib.a");
    expect(stderr).toContain('warning: typo.order:1: "lib.a@cc.o" matches no member');
  });

  test("a member that the merge would leave out is not checked", async () => {
    const [slice] = (await checkOrder({ inputs: [library], keep: ["middle"] })).slices;
    expect(slice).toMatchObject({ initializerCount: 1, findings: [] });
  });

  test("each slice has its report, and a finding that they share is printed once", async () => {
    const other = await libraryOf(dir.for(MACOS_ARM64), "arm64/lib.a", THREE_OBJECTS, ["-O2"]);
    await runTool("llvm-lipo", ["-create", library, other, "-output", dir.path("libboth.a")]);
    expect((await checkOrder({ inputs: [dir.path("libboth.a")] })).slices).toMatchObject([
      { architecture: "arm64", findings: [{}] },
      { architecture: "x86_64", findings: [{}] },
    ]);
    expect((await check(dir, "libboth.a")).stdout).toContain("Checked 4 initializers in 2 slices: 1 finding.");
    expect((await suggestOrder({ inputs: [library, other] })).entries).toMatchObject([
      { entry: "lib.a@c.o" },
      { entry: "lib.a@a.o" },
    ]);
  });

  test.each([checkOrder, suggestOrder, inspect])("$name checks its options, and can be cancelled", async (command) => {
    const codeOf = (options: object) =>
      command(options as never).catch((error) => error instanceof ArweldError && error.code);
    expect(await codeOf({ inputs: [] })).toBe("usage");
    expect(await codeOf({ inputs: library })).toBe("usage");
    expect(await codeOf({ inputs: [library], output: "libout.a" })).toBe("usage");
    expect(await codeOf({ inputs: [dir.path("missing.a")] })).toBe("unreadable-file");
    const stop = new AbortController();
    expect(await codeOf({ inputs: [library], signal: stop.signal, onProgress: () => stop.abort() })).toBe("aborted");
  });

  test.each([
    [["order"]],
    [["order", "chek", "lib.a"]],
    [["order", "check"]],
    [["order", "check", "--ignore", "(", "lib.a"]],
  ])("%j is wrong usage", async (args) => {
    expect(await arweld(args, { cwd: dir.root })).toMatchObject({ status: 2, stdout: "" });
  });
});

test("code that cannot be read is an error, and not a clean report", async () => {
  const inputs = [await libraryOf(await scratchDir(), "lib.a", THREE_OBJECTS, ["-flto"])];
  await expect(checkOrder({ inputs })).rejects.toMatchObject({ code: "unsupported-input", place: "lib.a@a.o" });
});

test("the surest finding comes first", async () => {
  const sources = {
    a: "int level(); int early = level();",
    b: "extern int rare; int maybe = opaque(0) ? rare : 0;",
    c: "extern int limit; int always = limit;",
    d: "int rare = opaque(1), limit = opaque(2);",
    e: "static int current; int level() { return current; } void load() { current = opaque(7); }",
    f: "void load(); __attribute__((constructor)) static void start() { load(); }",
  };
  const inputs = [await libraryOf(await scratchDir(), "lib.a", sources)];
  const [{ findings }] = (await checkOrder({ inputs })).slices;
  expect(findings.map(({ user, confidence }) => `${user.member} ${confidence}`)).toEqual([
    "lib.a@c.o high",
    "lib.a@b.o medium",
    "lib.a@a.o low",
  ]);
});

test("findings are grouped by cause, and fit two screens", async () => {
  const dir = await scratchDir();
  const pairs = range(12).flatMap((i) => [
    [`pair${i}`, `extern int p${i}; int q${i} = p${i};`],
    [`zpair${i}`, `int p${i} = opaque(1);`],
  ]);
  await libraryOf(dir, "lib.a", {
    ...Object.fromEntries(range(4).map((i) => [`a${i}`, `extern int logger; int user${i} = logger;`])),
    b: "extern int x, y, z; int sum = x + y + z;",
    z: "int logger = opaque(1), x = opaque(1), y = opaque(1), z = opaque(1);",
    ...Object.fromEntries(pairs),
  });
  const lines = (await check(dir, "lib.a")).stdout.trimEnd().split("\n");
  expect(lines.length).toBeLessThanOrEqual(48);
  expect(lines).toContain("  Used too early by 3 more initializers: lib.a@a1.o, lib.a@a2.o, ... (-v shows all)");
  expect(lines).toContain("  It uses 2 more variables too early: _y, _z");
  expect(lines).toContain("6 more causes (-v shows all).");
  expect(lines.at(-1)).toBe(`Checked 30 initializers: 19 findings with 14 causes. ${BLIND}`);
  expect((await check(dir, "-v", "lib.a")).stdout.match(/sets it up/g)).toHaveLength(19);
});

test("calls behind LLVM's impossible test of getenv are not followed, but those behind a real one are", async () => {
  const guarded = (test: string) => `extern "C" char *getenv(const char *); int get();
    static struct Force { Force() { if (getenv("bar") ${test}) return; get(); } } force;`;
  const sources = { a: guarded("!= (char *)-1"), b: guarded("== 0"), c: "int n = opaque(1); int get() { return n; }" };
  for (const target of [MACOS_X86_64, MACOS_ARM64]) {
    const inputs = [await libraryOf(await scratchDir(target), "lib.a", sources, ["-O2"])];
    expect((await checkOrder({ inputs })).slices[0].findings).toMatchObject([{ user: { member: "lib.a@b.o" } }]);
  }
});

test.runIf(!ON_MAC)("on ELF, priorities outrank the order file", async () => {
  const dir = await scratchDir(HOST_ELF);
  const object = (name: string, priority: number) => `Cell ${name} __attribute__((init_priority(${priority})))`;
  const cell = "struct Cell { int n; Cell(int x) : n(opaque(x)) {} };";
  await libraryOf(dir, "lib.a", {
    a: `${cell} extern Cell early; int fine = early.n;`,
    b: `${cell} ${object("early", 200)}(1); ${object("late", 400)}(2);`,
    c: `${cell} extern Cell late; ${object("hasty", 300)}(late.n);`,
  });
  await dir.write("init.order", "lib.a@b.o\n");
  const { stdout } = await check(dir, "--order-file", "init.order", "lib.a");
  expect(stdout).toContain("lib.a@c.o reads late before lib.a@b.o sets it up");
  expect(stdout).toContain("No order file cures this: priority 300 runs before priority 400.");
  expect(stdout).toContain(": 1 finding.");
  expect(await suggestOrder({ inputs: [dir.path("lib.a")] })).toMatchObject({
    entries: [],
    incurable: [{ variable: { name: "late" }, orderedBy: "priority" }],
  });
});
