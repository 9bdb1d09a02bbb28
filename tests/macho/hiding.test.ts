import { describe, expect, test } from "vitest";
import { unflagged } from "../support/macho/assembly.js";
import { symbolDescriptions } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { KEEP_API, PRINT_API, printed } from "../support/macho/printed.js";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c, cxx } from "../support/source.js";
import { archiveIndex, definedGlobals } from "../support/symbols.js";

const asC = (text) => c(text, ["-fcommon"]);

describe.each(MACOS_TARGETS)("hiding for $arch", (target) => {
  // Each row: a definition that both library and app have, and an expression that counts its own uses through it.
  test.each([
    ["function", asC, "int next(void) { static int n; return ++n; }", "next()"],
    ["weak function", asC, "__attribute__((weak)) int next(void) { static int n; return ++n; }", "next()"],
    ["private extern", asC, `__attribute__((visibility("hidden"))) int n = 0;`, "++n"],
    ["common", asC, "int n;", "++n"],
    ["thread-local", asC, "_Thread_local int n;", "++n"],
    ["inline static", cxx, "inline int next() { static int n; return ++n; }", "next()"],
    ["guarded inline static", cxx, "inline int next() { static int *n = new int(); return ++*n; }", "next()"],
    ["template's static member", cxx, "template <class> struct Box { static inline int n; };", "++Box<int>::n"],
    ["inline thread-local", cxx, "inline thread_local int *n = new int();", "++*n"],
  ])("an app's own %s never meets the library's", async (_, language, definition, use) => {
    const dir = await scratchDir(target);
    const api = `int api(void) __asm__("_api");`;
    const library = await dir.library("libcount.a", language(`${definition} ${api} int api(void) { return ${use}; }`));
    const { output } = await merged(dir, [library], KEEP_API);
    expect(await definedGlobals(output)).toEqual(["_api"]);
    const main = language(`#include <stdio.h>
      ${definition} ${api}
      int main(void) { api(); api(); int own = ${use}; printf("%d %d", own, api()); }`);
    expect(await printed(dir, [output], main)).toBe("1 3");
  });

  test("an app's own function never meets one in the library's assembly", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libseed.a", {
      "api.o": "int seed(void); int api(void) { return seed(); }",
      "seed.o": unflagged("function _seed\nresult 41\nret"),
    });
    const { output } = await merged(dir, [library], KEEP_API);
    const main = `#include <stdio.h>
      int api(void); int seed(void) { return 7; }
      int main(void) { printf("%d %d", api(), seed()); }`;
    expect(await printed(dir, [output], main)).toBe("41 7");
  });

  test("an API built with hidden visibility keeps it, is indexed and links", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libapi.a", c("int api(void) { return 4; }", ["-fvisibility=hidden"]));
    const { output } = await merged(dir, [library], KEEP_API);
    expect((await symbolDescriptions(output))._api).toBe("(__TEXT,__text) private external");
    expect(await archiveIndex(output)).toEqual([{ name: "_api", member: "merged.o" }]);
    expect(await printed(dir, [output], PRINT_API)).toBe("4");
  });

  test("a strong definition beats a weak default before either is hidden", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libdefault.a", {
      "a.o": "__attribute__((weak)) int f(void) { return 1; } int api_a(void) { return f(); }",
      "b.o": "int f(void) { return 2; } int api_b(void) { return f(); }",
    });
    const { output } = await merged(dir, [library], KEEP_API);
    const main = `#include <stdio.h>
      int api_a(void), api_b(void); int f(void) { return 3; }
      int main(void) { printf("%d %d %d", api_a(), api_b(), f()); }`;
    expect(await printed(dir, [output], main)).toBe("2 2 3");
  });

  test("an app can still override a kept weak definition", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library(
      "libhook.a",
      "__attribute__((weak)) int api_hook(void) { return 1; } int api(void) { return api_hook(); }",
    );
    const { output } = await merged(dir, [library], KEEP_API);
    const main = `#include <stdio.h>
      int api(void); int api_hook(void) { return 2; }
      int main(void) { printf("%d", api()); }`;
    expect(await printed(dir, [output], main)).toBe("2");
  });
});
