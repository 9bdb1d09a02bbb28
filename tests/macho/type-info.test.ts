import { describe, expect, test } from "vitest";
import { flagged } from "../support/macho/assembly.js";
import { symbolDescriptions } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { KEEP_API, printed, printedAsOriginals } from "../support/macho/printed.js";
import { MACOS_ARM64, MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { catchingApp, copyingLibrary, HIDDEN_COPIES, withExceptions } from "./copied-type-info.js";

describe.each(MACOS_TARGETS)("hidden copies of standard type info for $arch", (target) => {
  test("the app, the library and the runtime catch each other's exceptions, after one merge or two", async () => {
    const dir = await scratchDir(target);
    const library = await copyingLibrary(dir);
    expect(await printed(dir, [library], catchingApp()), "with the originals").toBe("111 0 0");
    const first = await merged(dir, [library], { ...KEEP_API, output: "libfirst.a" });
    expect(first.report.diagnostics).toEqual([]);
    expect(await printed(dir, [first.output], catchingApp())).toBe("111 1 1");
    const { output } = await merged(dir, [first.output], KEEP_API);
    expect(await printed(dir, [output], catchingApp())).toBe("111 1 1");
  });

  test("an app with copies of its own still catches what the library throws", async () => {
    const dir = await scratchDir(target);
    const { output } = await merged(dir, [await copyingLibrary(dir)], KEEP_API);
    expect(await printed(dir, [output], catchingApp(HIDDEN_COPIES))).toMatch(/^111 /);
  });

  test("a copy that -r makes local is still the runtime's type", async () => {
    const dir = await scratchDir(target);
    const { output } = await merged(dir, [await copyingLibrary(dir)], { remove: ["^_ZT[IS]"] });
    expect((await symbolDescriptions(output)).__ZTISt9exception).toMatch("non-external");
    expect(await printed(dir, [output], catchingApp())).toBe("111 1 1");
  });

  test("the name of a newer type is imported only along with its vtable", async () => {
    const dir = await scratchDir(target);
    const catcher = withExceptions(
      `extern "C" int api(void (*thrower)()) { return caught<std::bad_optional_access>(thrower); }`,
      HIDDEN_COPIES,
    );
    const main = withExceptions(`extern "C" int api(void (*)());
      int main() { printf("%d", api([] { throw std::bad_optional_access(); })); }`);
    const description = async () => (await symbolDescriptions(dir.path("libmerged.a"))).__ZTSSt19bad_optional_access;
    const library = await dir.library("libcatch.a", catcher);
    expect(await printedAsOriginals(dir, [library], main)).toBe("1");
    expect(await description()).toMatch("weak private external");

    const thrower = withExceptions("void api_get() { throw std::bad_optional_access(); }", HIDDEN_COPIES);
    const { output } = await merged(dir, [library, await dir.library("libthrow.a", thrower)], { keep: ["api"] });
    expect(await description()).toBe("(undefined) external");
    expect(await printed(dir, [output], main)).toBe("1");
  });
});

test("-fno-rtti alone makes such copies on arm64, and code that reads a name directly keeps the library's", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const reader = flagged(`function _api_name
    adrp x0, __ZTSSt9exception@PAGE
    add x0, x0, __ZTSSt9exception@PAGEOFF
    ret`);
  const inputs = [await copyingLibrary(dir, ["-fno-rtti"]), await dir.library("libname.a", reader)];
  const { output } = await merged(dir, inputs, KEEP_API);
  expect(await printed(dir, [output], catchingApp())).toBe("111 1 1");
  const main = `#include <stdio.h>\nchar *api_name(void); int main(void) { printf("%s", api_name()); }`;
  expect(await printed(dir, [output], main)).toBe("St9exception");
});

describe.each(MACOS_TARGETS)("a private C++ runtime for $arch", (target) => {
  /** No libc++abi for Mach-O is at hand. This has the part that matters, and crashes if another runtime calls it. */
  const RUNTIME = flagged(`
    .section __DATA,__const
    .p2align 3
    variable __ZTVN10__cxxabiv117__class_type_infoE
      .space 128
    variable __ZTISt9exception
      .quad __ZTVN10__cxxabiv117__class_type_infoE + 16, __ZTSSt9exception
    .const
    .private_extern __ZTSSt9exception
    variable __ZTSSt9exception
      .asciz "St9exception"`);
  const API = withExceptions(`#include <typeinfo>
    namespace sdk { const void *type() { return &typeid(std::exception); } }
    extern "C" const void *api() { return sdk::type(); }`);
  const app = (declaration, call) =>
    withExceptions(`#include <typeinfo>
      ${declaration}
      int main() {
        try { __cxa_bad_cast(); } catch (const std::exception &) { printf("caught "); }
        printf(${call} == &typeid(std::exception) ? "same" : "private");
      }`);
  const CXX_APP = app("namespace sdk { const void *type(); }", "sdk::type()");

  test("it stays out of the app's catch clauses, and a C API gets no note", async () => {
    const dir = await scratchDir(target);
    const inputs = [await dir.library("libsdk.a", API), await dir.library("libc++abi.a", RUNTIME)];
    const { output, report } = await merged(dir, inputs, KEEP_API);
    expect(report.diagnostics).toEqual([]);
    expect(await printed(dir, [output], app(`extern "C" const void *api();`, "api()"))).toBe("caught private");
  });

  test("a C++ API gets a note, whose remedy makes the types the app's", async () => {
    const dir = await scratchDir(target);
    const inputs = [await dir.library("libsdk.a", API), await dir.library("libc++abi.a", RUNTIME)];
    const { output, report } = await merged(dir, inputs, { keep: ["^_ZN3sdk"] });
    expect(report.diagnostics).toMatchObject([
      { code: "private-type-info", severity: "note", place: "libc++abi.a@c++abi.o" },
    ]);
    expect(await printed(dir, [output], CXX_APP)).toBe("caught private");

    const remedied = await merged(dir, inputs.slice(0, 1), { keep: ["^_ZN3sdk"] });
    expect(remedied.report.diagnostics).toEqual([]);
    expect(await printed(dir, [remedied.output], CXX_APP)).toBe("caught same");
  });
});
