import { readFile, stat } from "node:fs/promises";
import { merge } from "arweld";
import { expect, test } from "vitest";
import { app, dependency, EACH_ITS_OWN, sdk } from "../rename/two-versions.js";
import { run } from "../support/command.js";
import { linkWithEach, PRINT_API, runWithEach } from "../support/elf/every-linker.js";
import { merged } from "../support/elf/merged.js";
import { exportedSymbols, sharedLibrary } from "../support/elf/shared-library.js";
import { sourceLines } from "../support/elf/source-lines.js";
import { compileOnlyTarget, everyLinker, HOST_ELF, linuxTarget } from "../support/elf/target.js";
import { llvmSdk, SAMPLE_IR } from "../support/real/llvm.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c, cxx } from "../support/source.js";
import { definedGlobals } from "../support/symbols.js";
import { runTool, tool } from "../support/tools.js";

const RENAMING = { keep: ["^sdk_", "^api$"], prefix: "acme_" };
const HOST_GCC = HOST_ELF.with({ compiler: "gcc" });
const SECTIONS = ["-ffunction-sections", "-fdata-sections"];

test.each(
  [
    [HOST_GCC, undefined],
    [linuxTarget("i386", { compiler: "gcc" }), ["bfd"]],
    [linuxTarget("arm"), ["bfd", "lld"]],
    [linuxTarget("riscv64"), ["lld"]],
    [linuxTarget("s390x", { compiler: "gcc" }), ["bfd"]],
  ].map(([target, linkers]) => ({ name: target.name, target, linkers })),
)(
  "$name: each side has its own version of a dependency, with no name and no debug info left",
  async ({ target, linkers }) => {
    const dir = await scratchDir(target);
    const flags = ["-g3", ...SECTIONS];
    const inputs = [await dir.library("libsdk.a", sdk(flags)), await dir.library("libdep1.a", dependency(1, flags))];
    const { output } = await merged(dir, inputs, { ...RENAMING, stripNames: true });
    expect((await readFile(output, "latin1")).match(/inlined|guarded|caught|sides|dep_c|\.cpp|\.debug_/g)).toBeNull();
    const own = await dir.library("libdep2.a", dependency(2));
    expect(await runWithEach(dir, [output, own], app(), { linkers, flags: ["--gc-sections"] })).toBe(EACH_ITS_OWN);
  },
);

test("debug info still resolves, and a customer's shared library exports no renamed symbol", async () => {
  const dir = await scratchDir(HOST_GCC);
  const inputs = [await dir.library("libsdk.a", sdk(["-g"])), await dir.library("libdep.a", dependency(1, ["-g"]))];
  const { output } = await merged(dir, inputs, RENAMING);
  for (const target of everyLinker(HOST_ELF.arch)) {
    const path = await sharedLibrary(dir.for(target), `lib${target.toolchain.linker}.so`, [output]);
    expect((await exportedSymbols(path)).filter((name) => /dep|sdk/.test(name))).toEqual(["sdk_use"]);
    expect(await sourceLines({ path, target }, ["acme_dep_c", "_ZN8acme_dep4failEv"])).toEqual({
      acme_dep_c: ["dep-c.cpp:16"],
      _ZN8acme_dep4failEv: ["dep.cpp:17"],
    });
  }
});

test("a weak reference to a renamed symbol is null where the app does not load the definition", async () => {
  const dir = await scratchDir(HOST_ELF);
  const input = await dir.library("libsdk.a", {
    "api.o": "__attribute__((weak)) int extra(void); int api(void) { return extra ? extra() : 1; }",
    "extra.o": "int extra(void) { return 2; } int sdk_extra(void) { return 0; }",
  });
  const { output } = await merged(dir, [input], RENAMING);
  expect(await runWithEach(dir, [output], `int extra(void) { return 3; } ${PRINT_API}`)).toBe("1");
});

test.each([[[]], [["-femulated-tls"]]])(
  "a thread-local that has no initializer does not run that of the app's namesake: %j",
  async (flags) => {
    const dir = await scratchDir(HOST_ELF);
    const input = await dir.library("libsdk.a", {
      "api.o": cxx('extern thread_local int level; extern "C" int api() { return level; }', flags),
      "level.o": cxx("thread_local int level = 1;", flags),
    });
    const { output } = await merged(dir, [input], RENAMING);
    const main = cxx(
      `extern "C" { int api(), printf(const char *, ...); } thread_local int level = printf("app");
    int main() { printf("%d", api()); }`,
      flags,
    );
    expect(await (await dir.link([output], main)).run()).toBe("1");
  },
);

test("--strip-names drops the recorded command line, and the link warnings about hidden names", async () => {
  const dir = await scratchDir(HOST_GCC);
  const warning = (name: string) => `__asm__(".section .gnu.warning.${name}; .asciz \\"${name} is old\\"; .text");`;
  const source = `${warning("secret")} ${warning("sdk_old")} int secret(void) { return 1; } int api(void) { return secret(); }`;
  const input = await dir.library("libsdk.a", c(source, ["-frecord-gcc-switches", "-frandom-seed=secret"]));
  const { output } = await merged(dir, [input], { ...RENAMING, stripNames: true });
  expect((await readFile(output, "latin1")).match(/secret|\w+ is old/g)).toEqual(["sdk_old is old"]);
  expect(await (await dir.link([output], PRINT_API)).run()).toBe("1");
});

test.each([{}, { prelink: true }])(
  "a customer's shared library does not export a private set's bounds: %j",
  async (options) => {
    const dir = await scratchDir(HOST_ELF);
    const input = await dir.library("libsdk.a", {
      "api.o": "int count(void); int api(void) { return count(); }",
      "set.o": `__attribute__((used, retain, section("codecs"))) static int entry; extern int __start_codecs[];
      __attribute__((weak)) extern int __stop_codecs[]; int count(void) { return __stop_codecs - __start_codecs; }`,
    });
    const { output } = await merged(dir, [input], { ...RENAMING, ...options });
    expect(await exportedSymbols(await sharedLibrary(dir, "libcustomer.so", [output]))).toEqual(["api"]);
    expect(await runWithEach(dir, [output], PRINT_API)).toBe("1");
  },
);

test("versions follow their symbol, and a customer's shared library need not declare them", async () => {
  const dir = await scratchDir(HOST_ELF);
  const input = await dir.library("libsdk.a", {
    "api.o": `int open_(void), real(void), by_version(void); int api(void) { return open_() * 10000 + real() * 1000 + by_version(); }`,
    "pinned.o": `int old(void), same(void), newer(void); int by_version(void) { return old() * 100 + same() * 10 + newer(); }
      __asm__(".symver old,open_@V1\\n.symver same,open_@V2\\n.symver newer,real@V2");`,
    "open.o": `int first(void) { return 1; } int second(void) { return 2; } int real(void) { return 3; }
      __asm__(".symver first,open_@V1\\n.symver second,open_@@V2\\n.symver real,real@@V2");`,
  });
  const { output } = await merged(dir, [input], RENAMING);
  expect(await definedGlobals(output)).toEqual(expect.arrayContaining(["acme_open_", "acme_open_.V1", "acme_real"]));
  const own = "int open_(void) { return 9; }";
  expect(await runWithEach(dir, [output], own + PRINT_API)).toBe("23123");
  expect(await exportedSymbols(await sharedLibrary(dir, "libcustomer.so", [output]))).toEqual(["api"]);

  const prelinked = await merged(dir, [input], { prefix: "acme_", prelink: true });
  expect(await runWithEach(dir, [prelinked.output], `#define api acme_api\n${own}${PRINT_API}`)).toBe("23123");
});

test("the pointer to a renamed personality routine or type follows it, even if nothing hides the pointer", async () => {
  const dir = await scratchDir(HOST_GCC);
  const catching = (name, code) => `struct Oops { int code; };
    extern "C" int ${name}() { try { throw Oops{${code}}; } catch (Oops oops) { return oops.code; } }`;
  const { output } = await merged(dir, [await dir.library("libsdk.a", cxx(catching("api", 4)))], {
    remove: ["^_ZT[IS]4Oops$"],
    prefix: "acme_",
  });
  expect(await definedGlobals(output)).toEqual(
    expect.arrayContaining(["DW.ref._ZTI9acme_Oops", "DW.ref.__gxx_personality_v0"]),
  );
  const main = cxx(`${catching("own", 5)} extern "C" int api(); int main() { return own() * 10 + api() != 54; }`);
  expect(await runWithEach(dir, [output], main)).toBe("");
});

test("a group gets a new key if the key is no symbol that stays, and otherwise keeps its names", async () => {
  const dir = await scratchDir(HOST_ELF);
  const grouped = (n) =>
    [
      ["by_local", "local_key"],
      ["by_section", ".data.by_section"],
      ["by_api", "sdk_key"],
    ]
      .map(
        ([name, key]) =>
          `.section .data.${name},"awG",%progbits,${key},comdat\n.balign 4\n.globl ${name}\n${name}: .long ${n}`,
      )
      .join("\n") + `\n.weak sdk_key\nsdk_key: .long 0\n.section .note.GNU-stack,"",%progbits`;
  const sum = (name) =>
    `extern int by_local, by_section, by_api; int ${name}(void) { return by_local * 100 + by_section * 10 + by_api; }`;
  const input = await dir.library("libsdk.a", { "api.o": sum("api"), "groups.o": asm(grouped(1)) });
  const { output, report } = await merged(dir, [input], { ...RENAMING, explain: true });
  expect(report.slices[0].map.shared.map(({ name }) => name)).toEqual(["by_api"]);
  const own = await dir.object("own.o", asm(grouped(2)));
  const main = `${sum("own")} int printf(const char *, ...), api(void); int main(void) { printf("%d %d", api(), own()); }`;
  expect(await runWithEach(dir, [own, output], main)).toBe("112 222");
});

test("sections that are called after a symbol follow it", async () => {
  const dir = await scratchDir(HOST_ELF);
  const once = (n) =>
    asm(`.section .gnu.linkonce.d.value,"aw"\n.weak value\nvalue: .long ${n}\n.section .note.GNU-stack,"",%progbits`);
  const input = await dir.library("libsdk.a", {
    "api.o": "extern int value; int api(void) { return value; }",
    "once.o": once(1),
  });
  const { output } = await merged(dir, [input], RENAMING);
  expect(
    await runWithEach(dir, [await dir.object("own.o", once(2)), output], PRINT_API, { linkers: ["bfd", "gold"] }),
  ).toBe("1");
});

test.each([
  [HOST_GCC.with({ linker: "bfd", programFlags: ["-flto"] }), []],
  [HOST_ELF.with({ programFlags: ["-flto"] }), ["--fat-lto-objects"]],
])("the app's optimizer cannot bring the old names back from a fat LTO object, case %#", async (target, flags) => {
  const dir = await scratchDir(target);
  const fat = ["-g", "-flto", "-ffat-lto-objects"];
  const input = await dir.library("libsdk.a", {
    "api.o": c("int seed(void); int api(void) { return seed(); }", fat),
    "seed.o": c("int seed(void) { return 41; }", fat),
  });
  const { output } = await merged(dir, [input], RENAMING);
  expect(await runTool("llvm-readelf", ["--sections", "--wide", output])).not.toMatch(/lto/);
  expect(await (await dir.link([output], `int seed(void) { return 7; } ${PRINT_API}`, { flags })).run()).toBe("41");
});

test("a request for a library that has been merged goes", async () => {
  const dir = await scratchDir(HOST_ELF);
  const api =
    '#pragma comment(lib, "seed")\n#pragma comment(lib, "m")\nint seed(void); int api(void) { return seed(); }';
  const inputs = [await dir.library("libsdk.a", api), await dir.library("libseed.a", "int seed(void) { return 41; }")];
  const { output } = await merged(dir, inputs, RENAMING);
  expect((await runTool("llvm-readelf", ["--dependent-libraries", output])).match(/\] +\w+$/gm)).toEqual(["]  m"]);
  expect(await (await dir.link([output], PRINT_API)).run()).toBe("41");
});

test("an object with more sections than its header can count is stripped too", async () => {
  const dir = await scratchDir(HOST_ELF);
  const many =
    asm(`.section .debug_info\n.long 0\n.macro one\n.section .data.v\\@,"aw"\n.globl v\\@\nv\\@: .long \\@\n.endm
    .rept 65290\none\n.endr\n.section .note.GNU-stack,"",%progbits`);
  const api = "extern int v65275, v65289; int api(void) { return v65289 - v65275 + v65289 * 100; }";
  const input = await dir.library("libsdk.a", { "api.o": api, "many.o": many });
  const { output } = await merge({ inputs: [input], output: dir.path("libout.a"), ...RENAMING, stripDebug: true });
  expect(await (await dir.link([output], PRINT_API)).run()).toBe("6528914");
});

test.each(["mips64el-linux-gnuabi64", "powerpc-linux-gnu"])(
  "%s, which a prelink refuses, can be renamed",
  async (triple) => {
    const dir = await scratchDir(compileOnlyTarget(triple));
    const input = await dir.library("libsdk.a", {
      "api.o": c("extern int seed; int api(void) { return seed; }", ["-g"]),
      "seed.o": "int seed = 41;",
    });
    const job = { inputs: [input], output: dir.path("libout.a"), keep: ["^api$"] };
    await expect(merge(job)).rejects.toMatchObject({ code: "unsupported-input" });
    await merge({ ...job, prefix: "acme_", stripNames: true });
    const own = await dir.object("own.o", "int seed = 7;");
    await runTool("ld.lld", ["-shared", "-z", "defs", "--whole-archive", own, job.output, "-o", dir.path("libout.so")]);
    expect(await exportedSymbols(dir.path("libout.so"))).toEqual(["api", "seed"]);
  },
);

test("an app with another C++ runtime catches what an SDK with a private libstdc++ throws and catches", async () => {
  const dir = await scratchDir(HOST_GCC);
  const runtime = (await run(tool(`${HOST_ELF.triple}-g++`), ["-print-file-name=libstdc++.a"])).trim();
  const source = cxx(`#include <sstream>\n#include <stdexcept>
    extern "C" int api() { try { std::ostringstream out; out << 42; throw std::runtime_error(out.str()); }
      catch (const std::exception &error) { return std::stoi(error.what()); } }
    extern "C" void sdk_throw() { throw std::out_of_range("far"); }`);
  const { output } = await merge({
    inputs: [await dir.library("libsdk.a", source), runtime],
    output: dir.path("libout.a"),
    ...RENAMING,
  });
  const main = cxx(`#include <iostream>\nextern "C" { int api(); void sdk_throw(); }
    int main() { std::cout << api(); try { sdk_throw(); } catch (const std::logic_error &error) { std::cout << error.what(); } }`);
  expect(await runWithEach(dir, [output], main, { linkers: ["bfd", "lld"] })).toBe("42far");
  const statically = dir.for(HOST_GCC.with({ programFlags: ["-static-libstdc++"] }));
  expect(await runWithEach(statically, [output], main, { linkers: ["lld"] })).toBe("42far");
});

test("an SDK with a private LLVM costs an app only what it uses, and runs beside the app's own copy", async () => {
  const dir = await scratchDir(HOST_ELF);
  const { source, libraries, system } = await llvmSdk("sdk");
  const inputs = [
    await dir.library("libsdk.a", { "version.o": "int api(void) { return 3; }", "ir.o": source }),
    ...libraries,
  ];
  const { output } = await merge({ inputs, output: dir.path("libout.a"), ...RENAMING });
  const { output: serial } = await merge({ inputs, output: dir.path("libserial.a"), ...RENAMING, jobs: 1 });
  expect((await readFile(output)).equals(await readFile(serial))).toBe(true);

  const sizeWith = async (linked) =>
    (await stat((await linkWithEach(dir, linked, PRINT_API, { linkers: ["lld"] }))[0][1].path)).size;
  expect(await sizeWith([output])).toBe(await sizeWith(inputs));

  const main = `#include <stdio.h>\n#include <string.h>
    char *sdk_rewrite(const char *), *own_rewrite(const char *); void *sdk_context(void), *own_context(void);
    int main(void) { printf("%d %d", sdk_context() != own_context(), !strcmp(sdk_rewrite("${SAMPLE_IR}"), own_rewrite("${SAMPLE_IR}")));
      puts(sdk_rewrite("${SAMPLE_IR}")); }`;
  const program = await dir.link([output, ...libraries, ...system], [main, (await llvmSdk("own")).source]);
  expect(await program.run()).toMatch(/^1 1[^]*mul i32 6, 7/);
});
