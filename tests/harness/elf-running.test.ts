import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { COMPILERS, ELF_ARCHES } from "../support/elf/machines.js";
import { exportedSymbols, sharedLibrary } from "../support/elf/shared-library.js";
import { compileOnlyTarget, everyLinker, everyMachine, linuxTarget } from "../support/elf/target.js";
import { HOST_ARCH } from "../support/linux-system.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c, cxx } from "../support/source.js";
import { runTool } from "../support/tools.js";

const MEMBERS = {
  "seed.o": asm(`
    .data
    .globl seed
    .type seed, %object
    .balign 4
    seed: .long 40
    .size seed, 4
    .section .note.GNU-stack, "", %progbits`),
  "count.o": `
    extern int seed;
    static _Thread_local int calls;
    int count(void) { return seed + ++calls; }`,
  "fail.o": cxx(`
    #include <typeinfo>
    extern "C" int count();
    struct Failure : std::bad_cast { int code = count(); const char *what() const noexcept { return code == 41 ? "first" : "later"; } };
    extern "C" void fail() { throw Failure(); }`),
};

const MAIN = cxx(`
  #include <bits/exception.h>
  #include <pthread.h>
  #include <stdio.h>
  extern "C" void fail();
  static void *attempt(void *) {
    try { fail(); } catch (const std::exception &error) { printf("%s ", error.what()); }
    return nullptr;
  }
  int main() {
    pthread_t thread;
    attempt(nullptr);
    pthread_create(&thread, nullptr, attempt, nullptr);
    pthread_join(thread, nullptr);
    attempt(nullptr);
  }`);

describe.each(ELF_ARCHES.flatMap((arch) => COMPILERS.map((compiler) => ({ arch, compiler }))))(
  "assembly, C and C++ with threads and exceptions, for $arch by $compiler",
  ({ arch, compiler }) => {
    let library, main, remove;
    beforeAll(async () => {
      const dir = await scratchDir(linuxTarget(arch, { compiler }), (removal) => (remove = removal));
      [library, main] = await Promise.all([dir.library("libfail.a", MEMBERS), dir.object("main.o", MAIN)]);
    });
    afterAll(() => remove());

    test.each(everyLinker(arch, { compiler }))("run when linked by $toolchain.linker", async (target) => {
      const dir = await scratchDir(target);
      const flags = ["--gc-sections"];
      expect(await (await dir.link([main, library], [], { flags })).run()).toBe("first first later ");

      const shared = await sharedLibrary(dir, "libfail.so", [library], [], { flags });
      expect(await exportedSymbols(shared)).toEqual(expect.arrayContaining(["count", "fail", "seed"]));
      expect(await (await dir.link([main, shared], [])).run()).toBe("first first later ");
    });
  },
);

const LINKER_TRACES = { gold: ".note.gnu.gold-version", lld: "LLD ", mold: "mold " };

test.each(COMPILERS.flatMap((compiler) => everyLinker("i386", { compiler })))(
  "$name uses those tools",
  async (target) => {
    const program = await (
      await scratchDir(target)
    ).link(
      [],
      `
    #include <stdio.h>
    int main(void) {
    #ifdef __clang__
      printf("clang");
    #else
      printf("gcc");
    #endif
    }`,
    );
    expect(await program.run()).toBe(target.toolchain.compiler);
    const traces = await runTool("llvm-readelf", ["--sections", "--wide", "--string-dump=.comment", program.path]);
    const linkers = Object.keys(LINKER_TRACES).filter((linker) => traces.includes(LINKER_TRACES[linker]));
    expect(linkers).toEqual(target.toolchain.linker === "bfd" ? [] : [target.toolchain.linker]);
  },
);

test.each(everyLinker(HOST_ARCH))("$name fails on a warning or an undefined symbol", async (target) => {
  const dir = await scratchDir(target);
  const twice = [c("int shared;", ["-fcommon"]), c("int shared; int main(void) {}", ["-fcommon"])];
  await dir.link([], twice);
  await expect(dir.link([], twice, { flags: ["--warn-common"] })).rejects.toThrow(/multiple common/);
  await expect(sharedLibrary(dir, "a.so", [], "void lost(void); void f(void) { lost(); }")).rejects.toThrow("lost");
});

test.each(everyMachine({ linker: "bfd", programFlags: ["-static"] }))("$name runs", async (target) => {
  const program = await (await scratchDir(target)).link([], "int main(void) { return 7; }");
  expect((await program.attempt()).status).toBe(7);
  expect(await runTool("llvm-readelf", ["--segments", program.path])).not.toContain("INTERP");
});

test.each([
  ["mips-linux-gnu", "elf32-mips"],
  ["riscv32-unknown-elf", "elf32-littleriscv"],
  ["aarch64_be-linux-gnu", "elf64-bigaarch64"],
])("%s compiles", async (triple, format) => {
  const dir = await scratchDir(compileOnlyTarget(triple));
  const object = await dir.object("a.o", "#include <stdint.h>\nuint32_t answer = 42;");
  expect(await runTool("llvm-readobj", [object])).toContain(`Format: ${format}\n`);
});
