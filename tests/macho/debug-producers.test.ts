// Debug info in other shapes than one optimized C++ file has.
import { readFile } from "node:fs/promises";
import { describe, expect, test } from "vitest";
import { flagged, unflagged } from "../support/macho/assembly.js";
import { DEBUG_MAIN, DEBUG_OUTPUT, debuggedAsOriginals, debugMembers } from "../support/macho/debugged.js";
import { Dsym } from "../support/macho/dsym.js";
import { merged } from "../support/macho/merged.js";
import { KEEP_API, PRINT_API, printed } from "../support/macho/printed.js";
import { sectionSizes } from "../support/macho/sections.js";
import { MACOS_ARM64, MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c, cxx, objc } from "../support/source.js";
import { symbols } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

const CALL_API = "int api(void); int main(void) { return api(); }";
const FIRST = c("int api_first(void) { return 1; }", ["-gdwarf-5"]);

describe.each([4, 5])("DWARF %i", (version) => {
  const g = `-gdwarf-${version}`;

  test("of several units in one object, as after link-time optimization", async () => {
    const dir = await scratchDir(MACOS_ARM64);
    const [a, ...rest] = debugMembers([g, "-O2"]);
    const across = cxx(
      `extern "C" int api_last_b(int); extern "C" int api_across(int n) { [[clang::always_inline]] return api_last_b(n) + 1; }`,
      [g, "-O2"],
    );
    const bitcode = await Promise.all(
      [...rest, ["d.o", across]].map(([name, source]) =>
        dir.object(name, { ...source, flags: [...source.flags, "-emit-llvm"] }),
      ),
    );
    await runTool("llvm-link", [...bitcode, "-o", dir.path("all.bc")]);
    await runTool("clang", [`--target=${dir.target.triple}`, "-O2", "-c", "all.bc"], { cwd: dir.root });
    expect(await runTool("llvm-dwarfdump", ["-v", dir.path("all.o")])).toContain("DW_FORM_ref_addr");
    const { program } = await debuggedAsOriginals(dir, [a, ["lto.o", { file: dir.path("all.o") }]], DEBUG_MAIN);
    expect(await program.run()).toBe(DEBUG_OUTPUT);
  });

  test.each(MACOS_TARGETS)("from the assembler, on $arch", async (target) => {
    const twin = (value) => `.weak_definition _twin\n function _twin\n result ${value}\n ret`;
    const members = {
      "a.o": flagged(twin(1) + "\n function _api_a\n goto _twin", [g]),
      "b.o": flagged(twin(2) + "\n function _api\n goto _twin", [g]),
      "c.o": unflagged("function _api_c\n result 3\n inner: ret", [g]),
    };
    const dir = await scratchDir(target);
    const { output } = await merged(dir, [await dir.library("libasm.a", members)], KEEP_API);
    const dump = await runTool("llvm-dwarfdump", ["--debug-info", output]);
    const labels = [...dump.matchAll(/DW_TAG_label\s+DW_AT_name\s+\("(api\w*)"\)[^]*?DW_AT_low_pc\s+\((\w+)/g)];
    const api = (await symbols(output)).filter(({ name }) => name.startsWith("_api"));
    expect(labels.map(([, name, address]) => [`_${name}`, Number(address)])).toEqual(
      api.map(({ name, address }) => [name, address]),
    );
    await Dsym.of(await dir.link([output], CALL_API));
    expect(await printed(dir, [output], PRINT_API)).toBe("1");
  });

  test("loses its indexes, which dsymutil builds anew", async () => {
    const dir = await scratchDir();
    const flags = [g, "-gdwarf-aranges"];
    const library = await dir.library("libindexed.a", {
      "a.o": c("int api(void) { return 1; }", [...flags, "-gpubnames"]),
      "b.o": objc(
        "__attribute__((objc_root_class)) @interface A @end @implementation A + (void)m {} @end int api_b;",
        flags,
      ),
    });
    const indexes = async (file) => Object.keys(await sectionSizes(file)).filter((n) => /apple_|names|aranges/.test(n));
    const { output } = await merged(dir, [library], KEEP_API);
    expect((await indexes(library)).length).toBeGreaterThan(1);
    expect(await indexes(output)).toEqual([]);
    const { path } = await Dsym.of(await dir.link([output], CALL_API));
    expect(await runTool("llvm-dwarfdump", ["--find=+[A m]", path])).toContain("DW_TAG_subprogram");
  });

  test("of -gmodules keeps its skeleton units, with a note", async () => {
    const dir = await scratchDir();
    await dir.write("point.h", "struct Point { int across, down; };");
    await dir.write("module.modulemap", 'module Point { header "point.h" }');
    const flags = [g, "-gmodules", "-fmodules", `-fmodules-cache-path=${dir.path("modules")}`];
    const source = c('#include "point.h"\nint api(void) { struct Point p = {1, 2}; return p.down; }', flags);
    const { output, report } = await merged(
      dir,
      [await dir.library("libm.a", { "a.o": FIRST, "b.o": source })],
      KEEP_API,
    );
    expect(report.diagnostics).toMatchObject([
      {
        severity: "note",
        reason: expect.stringMatching(/Clang modules.*: libm.a@b.o$/),
        remedy: expect.stringContaining("-gmodules"),
      },
    ]);
    const dsym = await Dsym.of(await dir.link([output], CALL_API));
    expect(await dsym.starts("_api")).toEqual(["b.c:2"]);
    expect((await dsym.units()).join()).toContain('"across"');
  });
});

test("DWARF without relocations, as NASM writes it, is dropped with a note", async () => {
  const dir = await scratchDir();
  const object = await dir.object("b.o", c("int api(void) { return 6; }", ["-gdwarf-2"]));
  const bytes = await readFile(object);
  const NRELOC = 60;
  bytes.writeUInt32LE(0, bytes.indexOf("__debug_info") + NRELOC);
  const { output, report } = await merged(
    dir,
    [await dir.object("a.o", FIRST), await dir.write("b.o", bytes)],
    KEEP_API,
  );
  expect(report.diagnostics).toMatchObject([
    { code: "debug-info-dropped", reason: expect.stringMatching(/no relocations.*b\.o$/) },
  ]);
  const dsym = await Dsym.of(await dir.link([output], CALL_API));
  expect([await dsym.starts("_api_first"), await dsym.starts("_api")]).toEqual([["a.c:1"], ["??:0"]]);
});

test("each unit keeps its own macros", async () => {
  const dir = await scratchDir();
  const member = (name) => c(`#define OWN_${name} 1\nint ${name}(void) { return 1; }`, ["-gdwarf-4", "-fdebug-macro"]);
  const library = await dir.library("libmacros.a", { "a.o": member("api"), "b.o": member("api_b") });
  const { output } = await merged(dir, [library], KEEP_API);
  const dump = await runTool("llvm-dwarfdump", ["--debug-info", "--debug-macro", output]);
  const offsets = [...dump.matchAll(/DW_AT_macro_info\s+\((\w+)/g)].map(([, offset]) => offset);
  const macrosAt = (offset) => /OWN_\w+/.exec(dump.slice(dump.indexOf(`${offset}:\n`)))?.[0];
  expect(offsets.map(macrosAt)).toEqual(["OWN_api", "OWN_api_b"]);
});

test("__debug_frame describes each function once", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const flags = ["-g", "-fno-exceptions", "-fno-unwind-tables", "-fforce-dwarf-frame"];
  const member = (name) => cxx(`inline int one() { return 1; } extern "C" int ${name}() { return one(); }`, flags);
  const library = await dir.library("libframes.a", { "a.o": member("api"), "b.o": member("api_b") });
  const { output } = await merged(dir, [library], KEEP_API);
  const program = await dir.link([output], CALL_API);
  const dump = await runTool("llvm-dwarfdump", ["--debug-frame", (await Dsym.of(program)).path]);
  const starts = [...dump.split(".eh_frame")[0].matchAll(/FDE cie=\w+ pc=(\w+)/g)].map(([, pc]) => parseInt(pc, 16));
  const functions = (await symbols(program.path)).filter(({ name }) => /api|one/.test(name));
  expect(starts).toEqual(functions.map(({ address }) => address));
  expect(await runTool("llvm-dwarfdump", ["--debug-frame", output])).toMatch(/FDE cie=0*[1-9a-f]/);
});

test("Rust's units resolve", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  // Only the host has a standard library, so the crate declares what the compiler needs of one.
  const minor = Number(/ 1\.(\d+)/.exec(await runTool("rustc", ["--version"]))[1]);
  const sized =
    minor < 89
      ? "trait Sized {}"
      : `trait Sized: MetaSized {} #[lang = "meta_sized"] trait MetaSized: PointeeSized {} #[lang = "pointee_sized"] trait PointeeSized {}`;
  const crate = async (name) => {
    const text = `#![feature(no_core, lang_items)] #![no_core] #![allow(warnings)]
      #[lang = "sized"] ${sized} #[lang = "copy"] trait Copy {} impl Copy for i32 {}
      enum Choice<T> { Just(T), Nothing }
      #[inline(never)] fn wrap<T: Copy>(value: T) -> Choice<T> { Choice::Just(value) }
      #[no_mangle] pub extern "C" fn ${name}() -> i32 { match wrap(7) { Choice::Just(n) => n, _ => 0 } }`;
    const flags = ["--target=aarch64-apple-darwin", "--crate-type=lib", "--emit=obj", "-g", "-Cpanic=abort"];
    await dir.write(`${name}.rs`, text);
    await runTool("rustc", [...flags, `${name}.rs`], { cwd: dir.root, env: { RUSTC_BOOTSTRAP: "1" } });
    return [`${name}.o`, { file: dir.path(`${name}.o`) }];
  };
  const { dsym, program } = await debuggedAsOriginals(dir, [await crate("api"), await crate("api_b")], PRINT_API);
  expect([await dsym.starts("_api"), await dsym.starts("_api_b")]).toEqual([["api.rs:5"], ["api_b.rs:5"]]);
  expect(await program.run()).toBe("7");
});
