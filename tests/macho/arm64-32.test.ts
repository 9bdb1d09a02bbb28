// Nothing here can run arm64_32 code, so programs are compared with those that the originals give.
import { expect, test } from "vitest";
import { DEBUG_MAIN, debuggedAsOriginals, debugMembers } from "../support/macho/debugged.js";
import { Dsym } from "../support/macho/dsym.js";
import { sectionBytes } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { KEEP_API } from "../support/macho/printed.js";
import { sectionSizes } from "../support/macho/sections.js";
import { appleTarget } from "../support/macho/target.js";
import { SODIUM_FUNCTIONS, sodiumLibrary } from "../support/real/libsodium.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { symbols } from "../support/symbols.js";
import { LD64, runTool } from "../support/tools.js";

const WATCH = appleTarget("arm64_32-apple-watchos7");
/** glibc's headers are for 64 bits. */
const MAIN = DEBUG_MAIN.replace("#include <stdio.h>", "int printf(const char *, ...);");

test.each([4, 5])("C++ with DWARF %i links, and resolves as with the originals", async (version) => {
  const members = debugMembers([`-gdwarf-${version}`, "-O2"]);
  const { dsym } = await debuggedAsOriginals(await scratchDir(WATCH), members, MAIN);
  expect(await dsym.starts("__ZL6helperi")).toEqual(["a.cpp:102", "b.cpp:102", "c.cpp:102"]);
});

test("C links to the very bytes that the originals give", async () => {
  const member = (name, other) =>
    c(
      `int api_${other}(int); static int count = 1, *pointers[] = {&count, &count + 1}; _Thread_local int ${name}_depth = 2;
      __attribute__((constructor)) static void start(void) { count++; }
      int (*${name}_hook)(int) = api_${other};
      int api_${name}(int n) {
        switch (n) { case 0: return *pointers[${name}_depth++]; case 1: return ${name}_hook(0); case 2: return "${name}"[count]; case 3: return api_${other}(1); }
        return 0;
      }`,
      ["-g"],
    );
  const dir = await scratchDir(WATCH);
  const library = await dir.library("libwatch.a", { "a.o": member("a", "b"), "b.o": member("b", "a") });
  const { output } = await merged(dir, [library], KEEP_API);
  const link = (input) => dir.link([input], "int api_a(int); int main(void) { return api_a(1); }");
  const [original, program] = await Promise.all([link(library), link(output)]);
  expect(await sectionSizes(program.path)).toEqual(await sectionSizes(original.path));
  for (const name of ["__text", "__const", "__data", "__mod_init_func", "__thread_vars", "__unwind_info"]) {
    expect(await sectionBytes(program.path, name), name).toEqual(await sectionBytes(original.path, name));
  }
  expect(await (await Dsym.of(program)).starts("_start")).toEqual(["a.c:2", "b.c:2"]);
});

test("libsodium's watchOS slice links to the same functions as the original", async () => {
  const dir = await scratchDir(WATCH);
  const universal = await sodiumLibrary("watchos-arm64_arm64_32_arm64e_armv7k");
  const keep = [`^(${SODIUM_FUNCTIONS.join("|")})$`];
  const { output } = await merged(dir, [universal], { keep, architectures: ["arm64_32"] });
  const main = `void ${SODIUM_FUNCTIONS.join("(), ")}(); int main(void) { ${SODIUM_FUNCTIONS.join("(); ")}(); }`;
  const functionsWith = async (input) => {
    const { path } = await dir.link([input], c(main, ["-w"]), {
      // ld64 warns that the look-up is deprecated on watchOS.
      flags: ["-dead_strip", "-undefined", "dynamic_lookup", ...(LD64 ? ["-w"] : [])],
    });
    const listing = await runTool("llvm-objdump", ["--macho", "-d", "--no-show-raw-insn", "--no-leading-addr", path]);
    expect((await symbols(path)).filter(({ type, name }) => type === "U" && /crypto|sodium/.test(name))).toEqual([]);
    // Each function's name and opcodes, and the names that it calls. The other operands may be addresses.
    const plain = listing
      .replace(/\.\d+\b/g, "")
      .replace(/^(\t(?!bl\t)\S+).*/gm, "$1")
      .replace(/0x\w+/g, "");
    return plain
      .split(/\n(?=_)/)
      .slice(1)
      .map((text) => text.trim())
      .sort();
  };
  const [before, after] = await Promise.all([functionsWith(universal), functionsWith(output)]);
  expect(before.length).toBeGreaterThan(50);
  expect(after).toEqual(before);
});
