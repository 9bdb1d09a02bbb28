import { describe, expect, test } from "vitest";
import { runApi } from "../order/announcing.js";
import { merged } from "../support/macho/merged.js";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c, cxx } from "../support/source.js";
import { definedGlobals } from "../support/symbols.js";

const keep = ["^api$"];
const PRINTF = "int printf(const char *, ...);";
const MAIN = `int main(void) { int own = bump(); printf("%d %d", own, api()); }`;
const counting = (attributes: string) => (start: number) =>
  `${attributes} int next(void) { static int n = ${start}; return ++n; }`;

/** Each defines a counter that starts at the given value. */
const KINDS = [
  { kind: "function", define: counting(""), use: "next()", declare: "int next(void);" },
  { kind: "weak function", define: counting("__attribute__((weak))"), use: "next()", declare: "int next(void);" },
  {
    kind: "private extern",
    define: counting('__attribute__((visibility("hidden")))'),
    use: "next()",
    declare: "int next(void);",
  },
  { kind: "variable", define: (start: number) => `int n = ${start};`, use: "++n", declare: "extern int n;" },
  {
    kind: "thread-local",
    define: (start: number) => `_Thread_local int n = ${start};`,
    use: "++n",
    declare: "extern _Thread_local int n;",
  },
];

describe.each(MACOS_TARGETS)("on $triple", (target) => {
  async function runBeside(members, app): Promise<string> {
    const dir = await scratchDir(target);
    const { output } = await merged(dir, [await dir.library("liba.a", members)], { keep });
    expect(await definedGlobals(output)).toEqual(["_api"]);
    return (await dir.link([output], app)).run();
  }

  test.each(KINDS)("the app's $kind never meets the library's", async ({ define, use, declare }) => {
    const members = { "api.o": `${declare} int api(void) { return ${use}; }`, "own.o": define(40) };
    const app = `${PRINTF} int api(void); ${define(10)} static int bump(void) { return ${use}; } ${MAIN}`;
    expect(await runBeside(members, app)).toBe("11 41");
  });

  test("a common gets zeroed storage of its own, shared within the library", async () => {
    const members = {
      "api.o": c("int n; void add(void); int api(void) { add(); return n; }", ["-fcommon"]),
      "add.o": c("int n; void add(void) { n += 2; }", ["-fcommon"]),
    };
    const app = c(`${PRINTF} int api(void); int n; static int bump(void) { return n += 10; } ${MAIN}`, ["-fcommon"]);
    expect(await runBeside(members, app)).toBe("10 2");
  });

  test("an inline function's static is one per side", async () => {
    const inline = "inline int bump() { static int n; return ++n; }";
    const members = {
      "api.o": cxx(`${inline} int other(); extern "C" int api() { other(); return bump() * 100; }`),
      "other.o": cxx(`${inline} int other() { return bump(); }`),
    };
    expect(await runBeside(members, cxx(`extern "C" { ${PRINTF} int api(); } ${inline} ${MAIN}`))).toBe("1 200");
  });

  test("a label from assembly is hidden too", async () => {
    const members = {
      "api.o": "extern int n; int api(void) { return n; }",
      "n.o": asm(".data\n.globl _n\n.p2align 2\n_n: .long 41"),
    };
    const app = `${PRINTF} int api(void); int n = 10; static int bump(void) { return ++n; } ${MAIN}`;
    expect(await runBeside(members, app)).toBe("11 41");
  });

  test("a strong definition beats a weak one before both are hidden", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("liba.a", {
      "a.o": "__attribute__((weak)) int f(void) { return 1; } int g(void); int api(void) { return 10 * f() + g(); }",
      "b.o": "int f(void) { return 2; } int g(void) { return f(); }",
    });
    expect(await runApi(dir, (await merged(dir, [library], { keep })).output)).toBe("22");
  });
});
