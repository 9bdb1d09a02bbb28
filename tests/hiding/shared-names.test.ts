import { describe, expect, test } from "vitest";
import { runApi } from "../order/announcing.js";
import { merged } from "../support/macho/merged.js";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c, cxx } from "../support/source.js";
import { archiveIndex, definedGlobals } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

const keep = ["^api"];

describe.each(MACOS_TARGETS)("on $triple", (target) => {
  test("an API of hidden visibility keeps that visibility, and links", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("liba.a", c("int api(void) { return 42; }", ["-fvisibility=hidden"]));
    const { output } = await merged(dir, [library], { keep });
    expect(await archiveIndex(output)).toEqual([{ name: "_api", member: "merged.o" }]);
    expect(await runTool("llvm-nm", ["-m", output])).toContain(" private external _api\n");
    expect(await runApi(dir, output)).toBe("42");
  });

  test("two libraries can each carry the runtime's names, which stay shared", async () => {
    const dir = await scratchDir(target);
    const runtime = (value: number) =>
      `int rust_eh_personality(void) { return ${value}; } int _Unwind_Own(void) { return ${value}; }
       int _ZTISt9exception = ${value}; int builtin(void) { return ${value}; }`;
    const outputs: string[] = [];
    for (const value of [1, 2]) {
      const library = await dir.library(`lib${value}.a`, {
        "api.o": `int rust_eh_personality(void), _Unwind_Own(void), builtin(void); extern int _ZTISt9exception;
          int api${value}(void) {
            return 1000 * rust_eh_personality() + 100 * _Unwind_Own() + 10 * _ZTISt9exception + builtin();
          }`,
        "runtime.o": runtime(value),
      });
      outputs.push((await merged(dir, [library], { keep, output: `libmerged${value}.a` })).output);
    }
    const shared = ["__Unwind_Own", "__ZTISt9exception", "_api1", "_rust_eh_personality"];
    expect(await definedGlobals(outputs[0])).toEqual(shared);
    const main = `int printf(const char *, ...), api1(void), api2(void);
      int main(void) { printf("%d %d", api1(), api2()); }`;
    expect(await (await dir.link(outputs, main)).run()).toBe("1111 1112");
  });

  test("the library's own exception type is one type with the app's when -k covers its type info", async () => {
    const dir = await scratchDir(target);
    const header = `#include <cstdio>
      #include <typeinfo>
      namespace sdk { struct Error { int code; }; }
      extern "C" void api();
      extern "C" const std::type_info *api_type();
    `;
    const source = `${header} void api() { throw sdk::Error{7}; }
      const std::type_info *api_type() { return &typeid(sdk::Error); }`;
    const library = await dir.library("liba.a", cxx(source));
    const { output } = await merged(dir, [library], { keep: [...keep, "^_?_ZT[IS]N3sdk"] });
    const main = cxx(`${header} int main() {
      try { api(); } catch (const sdk::Error &error) { printf("%d %d", error.code, api_type() == &typeid(error)); }
    }`);
    expect(await (await dir.link([output], main)).run()).toBe("7 1");
  });
});
