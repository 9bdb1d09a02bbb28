// What --dead-strip leaves of each kind of content. By convention, what must go has "dead" in its name or its text.
import { readFile } from "node:fs/promises";
import { merge } from "arweld";
import { describe, expect, test } from "vitest";
import { flagged, unflagged } from "../support/macho/assembly.js";
import { dataInCode, hasSubsections, optimizationHints, relocations } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { KEEP_API, PRINT_API, printed } from "../support/macho/printed.js";
import { sectionSizes } from "../support/macho/sections.js";
import { appleTarget, MACOS_ARM64, MACOS_TARGETS, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c, cxx, objc } from "../support/source.js";
import { symbols, undefinedSymbols } from "../support/symbols.js";
import { machOLinker, runTool } from "../support/tools.js";
import { APP_WITH_HELPER, helperLibrary, stubName } from "./class-stub-library.js";

const DEAD_STRIP = { ...KEEP_API, deadStrip: true };

/** Merges every member, and checks that no byte of the result spells "dead", though the members' do. */
async function stripped(dir, members, options = {}) {
  const library = await dir.library("libin.a", members);
  expect(await readFile(library, "latin1")).toContain("dead");
  const { output, report } = await merged(dir, [library], { ...DEAD_STRIP, forceLoad: ["*"], ...options });
  expect((await readFile(output, "latin1")).match(/\w*dead\w*/g)).toBeNull();
  const names = (await symbols(output, ["--defined-only"])).map(({ name }) => name);
  return { output, report, names, run: (main = PRINT_API) => printed(dir, [output], main) };
}

describe.each(MACOS_TARGETS)("--dead-strip on $arch", (target) => {
  test("cuts functions, variables, cycles and whole members, with the imports that only they needed", async () => {
    const dir = await scratchDir(target);
    const members = {
      "a.o": `int dead_import(void), dead_there(void), helper(void), abs(int);
        int dead_data[100] = {1}, dead_zeros[100] = {0}, count = 4;
        int dead_here(void) { return dead_there() + dead_import() + dead_data[1] + dead_zeros[1]; }
        static int (*volatile table[])(void) = {helper};
        int api(void) { return table[0]() + count; }`,
      "b.o": "int dead_here(void); int dead_there(void) { return dead_here(); } int helper(void) { return 38; }",
      "c.o": "int dead_member(void) { return 1; }",
    };
    const { report, run } = await stripped(dir, members, { explain: true, noUndefined: true });
    expect(await run()).toBe("42");
    expect(report.diagnostics).toEqual([]);
    const { map } = report.slices[0];
    expect(map.undefined).toEqual([]);
    expect(map.members[0].deadBytes).toBeGreaterThan(800);
    expect(map.members[2].deadBytes).toBe(
      (await sectionSizes(await dir.object("c.o", members["c.o"])))["__TEXT,__text"],
    );
  });

  test("cuts strings, constants and CFStrings one by one", async () => {
    const dir = await scratchDir(target);
    const text = `#include <stdio.h>
      volatile double one = 1;
      void *__CFConstantStringClassReference[12];
      const void *dead_first(void) { printf("dead text %f", one * 3.14159); return __builtin___CFStringMakeConstantString("dead object"); }
      void api(void) {
        const char *const *volatile string = (const void *)__builtin___CFStringMakeConstantString("an object");
        printf("%s, %s, %.5f", string[2], "left out: the tail" + 10, one * 2.71828);
      }
      const char *dead_last(void) { return "dead end"; }`;
    const { output, run } = await stripped(dir, c(text, ["-O1", "-w"]));
    expect(await run("void api(void); int main(void) { api(); }")).toBe("an object, the tail, 2.71828");
    const sizes = await sectionSizes(output);
    expect(sizes["__DATA,__cfstring"]).toBe(32);
    if (target === MACOS_X86_64) expect(sizes["__TEXT,__literal8"]).toBe(8);
  });

  test("cuts thread-locals with their values, and commons", async () => {
    const dir = await scratchDir(target);
    const text = `_Thread_local int dead_value = 1, dead_zero, value = 30, zero;
      int dead_common[1000], common;
      int dead_user(void) { return dead_value + dead_zero + dead_common[0]; }
      int api(void) { return value + (zero += 5) + (common += 7); }`;
    const { output, run } = await stripped(dir, { "a.o": c(text, ["-fcommon", "-g0"]) });
    expect(await run()).toBe("42");
    expect(await sectionSizes(output)).toMatchObject({
      "__DATA,__thread_vars": 48,
      "__DATA,__thread_data": 4,
      "__DATA,__thread_bss": 4,
      "__DATA,__common": 4,
    });
  });

  test("keeps initializers, what is marked as used, linker sets and what they refer to", async () => {
    const dir = await scratchDir(target);
    const { names, output } = await stripped(dir, {
      "a.o": `static int total;
        static int entry(void) { return 40; }
        __attribute__((constructor)) static void start(void) { total = 2; }
        __attribute__((used)) static void marked(void) {}
        __attribute__((section("__DATA,__plugins"))) int (*plugin)(void) = entry;
        extern int (*plugins[])(void) __asm__("section$start$__DATA$__plugins");
        void dead_function(void) {}
        int api(void) { return total + plugins[0](); }`,
      "b.o": flagged(`function _looked_up
        .desc _looked_up, 0x10
          ret
        function _dead_neighbour
          ret
        .section __DATA_CONST,__data,regular,no_dead_strip
        variable _retained
          .long 1`),
    });
    expect(names).toEqual(expect.arrayContaining(["_marked", "_looked_up", "_retained", "_plugin"]));
    // The app's linker would strip a set that nothing refers to, as it would in the members.
    expect(await (await dir.link([output], PRINT_API)).run()).toBe("42");
  });

  test("keeps a live-support record if and only if something that it refers to can be live", async () => {
    const dir = await scratchDir(target);
    const { names, run } = await stripped(dir, {
      "a.o": "int api(void) { return 42; } void dead_function(void) {}",
      "b.o": flagged(`.section __DATA,__notes,regular,live_support
        .p2align 3
        _dead_note: .quad _dead_function, _dead_text
        _api_note: .quad _api, _text
        _import_note: .quad _puts
        .data
        _dead_text: .long 1
        _text: .long 2`),
    });
    expect(names.filter((name) => /note|text/.test(name)).sort()).toEqual(["_api_note", "_import_note", "_text"]);
    expect(await run()).toBe("42");
  });

  test("keeps or cuts a section without .subsections_via_symbols as a whole", async () => {
    const dir = await scratchDir(target);
    const { names, run } = await stripped(dir, {
      "a.o": unflagged(`function _unused
          ret
        function _api
          result 40
        function _runs_on
          increase 2
          ret
        .data
        variable _dead_variable
          .quad _dead_import`),
      "b.o": unflagged("function _dead_one\n nop\n function _dead_two\n ret"),
    });
    expect(names).toEqual(expect.arrayContaining(["_unused", "_runs_on"]));
    expect(await run()).toBe("42");
  });

  test("keeps an alt entry with its head, and the code that one unwind record describes", async () => {
    const dir = await scratchDir(target);
    const library = flagged(`function _dead_head
        nop
      .alt_entry _dead_entry
      function _dead_entry
        ret
      function _head
        result 1
      .alt_entry _entry
      function _entry
        increase 2
        ret
      function _api
        result 40
        goto _entry
      function _api_framed
        .cfi_startproc
        nop
      _inside:
        ret
        .cfi_endproc
      function _dead_last
        ret
      .data
      variable _dead_data
        .long 1
      variable _dead_end_label`);
    const { names, run } = await stripped(dir, library);
    expect(names).toEqual(expect.arrayContaining(["_head", "_inside"]));
    expect(await run()).toBe("42");
  });

  test("follows differences, and an addend that reaches into another atom", async () => {
    const dir = await scratchDir(target);
    const library = flagged(`.data
      .p2align 3
      variable _api_table
        .quad _base, _far - _base, _row + 16
      _dead_first: .quad 1
      _base: .quad 2
      _dead_second: .quad 3
      _far: .quad 30
      _row: .quad 4
      _between: .quad 5
      _beyond: .quad 12
      _dead_third: .quad 6`);
    const { output } = await stripped(dir, library);
    const main = `#include <stdio.h>
      extern struct { char *base; long distance; long *beyond; } api_table;
      int main(void) { printf("%ld", *(long *)(api_table.base + api_table.distance) + *api_table.beyond); }`;
    expect(await (await dir.link([output], main)).run()).toBe("42");
  });

  test("follows aliases, and drops the dead ones and dead absolute symbols", async () => {
    const dir = await scratchDir(target);
    const { run } = await stripped(dir, {
      "a.o": flagged(`.globl _api_alias, _hidden_alias, _dead_alias, _dead_absolute
        _api_alias = _forty
        _hidden_alias = _two
        _dead_alias = _dead_target
        _dead_absolute = 7`),
      "b.o": "int forty(void) { return 40; } int two(void) { return 2; } int dead_target(void) { return 0; }",
      "c.o":
        "int hidden_alias(void); extern char dead_absolute[], *dead_user; char *dead_user = dead_absolute; int api(void) { return hidden_alias(); }",
    });
    expect(
      await run(
        'int printf(const char *, ...), api(), api_alias(); int main(void) { printf("%d", api() + api_alias()); }',
      ),
    ).toBe("42");
  });

  test("keeps an import that is there only to be named", async () => {
    const dir = await scratchDir(target);
    const { output } = await stripped(dir, flagged(".reference _puts\n function _api\n ret\n function _dead\n ret"));
    expect(await undefinedSymbols(output)).toEqual(["_puts"]);
  });

  test.each([
    { form: "compact records", flags: ["-O1"] },
    { form: "FDEs", flags: ["-O1", "-femit-dwarf-unwind=always"] },
  ])("takes $form, exception tables and personalities along with their functions", async ({ flags }) => {
    const dir = await scratchDir(target);
    const shared =
      "inline __attribute__((noinline)) int twice(int n) { try { fail(n); } catch (int m) { return 2 * m; } return 0; }";
    const guarded = (name) =>
      `__attribute__((noinline)) int ${name}(int n) { try { fail(n); } catch (int m) { return m + twice(m); } return 0; }`;
    const catcher = (dead) =>
      cxx(
        `void fail(int); int inner(int); ${shared} ${dead ? guarded("dead_before") : ""}
        ${guarded("outer")} ${dead ? guarded("dead_after") : ""}
        extern "C" int api() { return outer(4) + inner(10); }`,
        flags,
      );
    const rest = cxx(`void fail(int n) { throw n; } ${shared} ${guarded("inner")}`, [...flags, "-fno-inline"]);
    const personal = flagged(`function _dead_framed
      .cfi_startproc
      .cfi_personality 155, _dead_personality
      .cfi_escape 0
      ret
      .cfi_endproc`);
    const { output, names, run } = await stripped(dir, { "a.o": catcher(true), "b.o": rest, "c.o": personal });
    expect(await run()).toBe("42");

    const lean = await dir.library("liblean.a", { "a.o": catcher(false), "b.o": rest });
    const expected = await merged(dir, [lean], { ...KEEP_API, output: "libexpected.a" });
    const [sizes, wanted] = await Promise.all([output, expected.output].map(sectionSizes));
    for (const name of ["__LD,__compact_unwind", "__TEXT,__eh_frame"]) expect(sizes[name], name).toBe(wanted[name]);
    expect(names.filter((name) => name.startsWith("GCC_except_table"))).toHaveLength(3);
  });

  test("keeps the winning copy of a weak function that only another member's alias reaches", async () => {
    const dir = await scratchDir(target);
    const weak = (value) => `.weak_definition _shared\n function _shared\n _local_name: result ${value}\n ret`;
    const { run } = await stripped(dir, {
      "a.o": flagged(`${weak(42)}\n function _dead\n ret`),
      "b.o": flagged(`${weak(42)}\n function _api\n goto _local_name`),
    });
    expect(await run()).toBe("42");
  });

  test("keeps Objective-C classes and categories that no symbol reaches, and marked selector references", async () => {
    const dir = await scratchDir(target);
    const header = `#import <objc/NSObject.h>
      #import <objc/runtime.h>
      @interface Hidden : NSObject
      - (int)forty;
      @end
      @interface Hidden (More)
      - (int)two;
      @end`;
    const { output, run } = await stripped(dir, {
      "a.o": objc(`${header}
        @implementation Hidden
        - (int)forty { return 40; }
        @end
        int dead_function(Hidden *object) { return [object forty]; }`),
      "b.o": objc(`${header}
        @implementation Hidden (More)
        - (int)two { return 2; }
        @end`),
      "c.o": objc(`${header}
        int api(void) { Hidden *object = [(id)objc_getClass("Hidden") new]; return [object forty] + [object two]; }`),
      "d.o": flagged(`.section __TEXT,__objc_methname,cstring_literals
        l_name: .asciz "deadSelector"
        .section __DATA,__objc_selrefs,literal_pointers
        .p2align 3
        l_selector: .quad l_name
        .section __DATA,__objc_classrefs
        .p2align 3
        l_class: .quad _OBJC_CLASS_$_deadClass`),
    });
    expect(await run()).toBe("42");
    const kept = (await relocations(output)).filter(({ section }) => section === "__objc_selrefs");
    expect(kept.length).toBeGreaterThanOrEqual(3);
  });

  test("keeps every counter and record of coverage", async () => {
    const dir = await scratchDir(target);
    const source = c("int unused(void) { return 1; } int api(void) { return 42; }", [
      "-fprofile-instr-generate",
      "-fcoverage-mapping",
    ]);
    const library = await dir.library("libin.a", source);
    const { output } = await merged(dir, [library], DEAD_STRIP);
    const tables = async (file) =>
      Object.entries(await sectionSizes(file)).filter(([name]) => /llvm_(prf|cov)/.test(name));
    expect((await tables(library)).length).toBeGreaterThan(3);
    expect(await tables(output)).toEqual(await tables(library));
  });

  test("works with a symbol order, which may list what is dead, with --no-subsections, and twice over", async () => {
    const dir = await scratchDir(target);
    const text = `int first(void) { return 40; } int dead_one(void) { return 0; } int second(void) { return 2; }
      int dead_data = 1; int only_other(void) { return 5; } int api_other(void) { return only_other(); }
      int api(void) { return first() + second(); }`;
    const symbolOrderFile = await dir.write("order.txt", "_second\n_dead_one\n_dead_data\n_api\n");
    const once = await stripped(dir, text, { symbolOrderFile });
    expect(once.report.diagnostics).toEqual([]);
    expect(once.names).toEqual(["_second", "_api", "_first", "_only_other", "_api_other"]);
    expect(await once.run()).toBe("42");

    const options = { deadStrip: true, keep: ["^api$"], subsections: false, output: "libtwice.a" };
    const { output } = await merged(dir, [once.output], options);
    expect((await symbols(output)).map(({ name }) => name)).toEqual(["_second", "_api", "_first"]);
    expect(await hasSubsections(output)).toBe(false);
    expect(await printed(dir, [output], PRINT_API)).toBe("42");
  });

  test("drops the data-in-code entries of dead functions", async () => {
    const dir = await scratchDir(target);
    const withTable = (name, size) =>
      `function ${name}\n result 42\n ret\n .data_region\n .space ${size}\n .end_data_region\n`;
    const { output, run } = await stripped(dir, flagged(withTable("_dead", 16) + withTable("_api", 8)));
    expect((await dataInCode(output)).map(({ length }) => length)).toEqual([8]);
    expect(await run()).toBe("42");
  });
});

test("on arm64, hints go with their functions", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const text = "int value = 42, other = 1; int dead(void) { return other; } int api(void) { return value; }";
  const { output, run } = await stripped(dir, c(text, ["-O2"]));
  expect(await optimizationHints(output)).toMatchObject([{ addresses: [0, 4] }]);
  expect(await run()).toBe("42");
});

test.each([
  ["b", "b Lthere"],
  ["b.cond", "cmp w0, w0\n b.eq Lthere"],
  ["cbnz", "cbnz w0, Lthere"],
  ["tbnz", "tbnz w0, 0, Lthere"],
  ["adr", "adr x1, Lthere\n br x1"],
  ["ldr", "ldr w0, Lvalue\n ret"],
])("on arm64, what %s reaches with no relocation stays at its distance", async (_, jump) => {
  const dir = await scratchDir(MACOS_ARM64);
  const library = flagged(`function _dead_first
      ret
    function _api
      result 1
      ${jump}
    function _between
      ret
    function _other
      nop
    Lthere: result 42
      ret
    Lvalue: .long 42
    function _dead_last
      ret`);
  const { output } = await stripped(dir, library);
  expect(await (await dir.link([output], PRINT_API)).run()).toBe("42");
});

test("on x86_64, a reference by address keeps each atom that it may mean", async () => {
  const dir = await scratchDir(MACOS_X86_64);
  // No symbol precedes these labels, so the relocations name the section. The first aims 4 bytes short of _second.
  const library = flagged(`function _api
      movl $40, Lfirst + 8(%rip)
      movl Lfirst + 8(%rip), %eax
      movq _pointer(%rip), %rcx
      addl -4(%rcx), %eax
      ret
    .data
    Lfirst: .quad 0
    _second: .quad 0
    _dead_data: .quad 0
    .const
    Larray: .long 1, 2
    _after: .quad 0
    _dead_constant: .quad 0
    .const_data
    .p2align 3
    _pointer: .quad Larray + 8`);
  const { output } = await stripped(dir, library);
  expect((await relocations(output)).filter(({ extern }) => !extern)).toHaveLength(3);
  expect(await (await dir.link([output], PRINT_API)).run()).toBe("42");
});

test("on x86_64, code that no symbol precedes keeps its whole section", async () => {
  const dir = await scratchDir(MACOS_X86_64);
  const library = flagged(`Lstart: jmp Lthere
    function _between
      ret
    function _other
    Lthere: result 42
      ret
    function _api
      goto Lstart
    .data
    _dead: .long 1`);
  const { output, names } = await stripped(dir, library);
  expect(names).toContain("_between");
  expect(await (await dir.link([output], PRINT_API)).run()).toBe("42");
});

test("the stubs of hidden classes stay if live code calls them", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const unused = `int stub(void) __asm__("${stubName("deadSelector", "Helper")}"); int unused(void) { return stub(); }`;
  const inputs = [await helperLibrary(dir), await dir.object("unused.o", unused)];
  const { output } = await merged(dir, inputs, { ...DEAD_STRIP, forceLoad: ["*"] });
  expect(await readFile(output, "latin1")).not.toContain("deadSelector");
  expect(await printed(dir, [output], APP_WITH_HELPER)).toBe("4295 1");
});

test("a dylib needs no import that only dead code had", async () => {
  const dir = await scratchDir();
  const library = await dir.library(
    "libin.a",
    "int missing(void); int unused(void) { return missing(); } int api(void) { return 42; }",
  );
  const output = dir.path("libout.dylib");
  await merge({ inputs: [library], output, linker: machOLinker(), ...DEAD_STRIP, noUndefined: true });
  const names = (await symbols(output)).map(({ name }) => name);
  expect(names).toContain("_api");
  expect(names.filter((name) => /missing|unused/.test(name))).toEqual([]);
});

test.each([
  { option: "deadStrip", flag: "--dead-strip" },
  { option: "stripNames", flag: "--strip-names" },
])("$flag is refused where Apple's ld would prelink, and each remedy works", async ({ option, flag }) => {
  const dir = await scratchDir();
  const text = "int api(void) { return 42; }";
  const inputs = [
    await dir.library("libnew.a", text),
    await dir.for(appleTarget("i386-apple-macos10.13")).library("libold.a", text),
  ];
  const universal = dir.path("libboth.a");
  await runTool("llvm-lipo", ["-create", ...inputs, "-output", universal]);
  const job = { ...KEEP_API, [option]: true, output: dir.path("libout.a") };
  const refusal = (remedy) => ({ code: "usage", place: flag, remedy: expect.stringContaining(remedy) });

  const system = merge({ ...job, inputs: [inputs[0]], linker: machOLinker() });
  await expect(system).rejects.toMatchObject(refusal("drop --linker"));
  await merge({ ...job, inputs: [inputs[0]] });
  await expect(merge({ ...job, inputs: [universal] })).rejects.toMatchObject(refusal("--arch"));
  await merge({ ...job, inputs: [universal], architectures: ["x86_64"] });
  expect(await printed(dir, [job.output], PRINT_API)).toBe("42");
});
