import { describe, expect, test } from "vitest";
import { flagged, unflagged } from "../support/macho/assembly.js";
import { relocations, symbolDescriptions } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { patched } from "../support/macho/patched.js";
import { KEEP_API, printed, printedAsOriginals } from "../support/macho/printed.js";
import { sectionSizes } from "../support/macho/sections.js";
import { MACOS_TARGETS, MACOS_X86_64 } from "../support/macho/target.js";
import { unwindEntries } from "../support/macho/unwind-entries.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";
import { LD64 } from "../support/tools.js";
import { CALL_ARGUMENT } from "./call-argument.js";

/** No compact encoding can say this, so the function gets an FDE. */
const FORCE_DWARF = `asm volatile(".cfi_escape 0");`;

/** Throws through `api`, with a value in a callee-saved register that the unwinder must restore. */
const THROW_THROUGH_API = cxx(
  `#include <stdio.h>
  extern "C" void api(void (*callback)());
  volatile long seed = 6;
  int main() {
    long kept = seed * 7;
    try { api([] { throw 5; }); } catch (int n) { printf("caught %d %ld", n, kept); }
  }`,
  ["-O2"],
);

describe.each(MACOS_TARGETS)("exceptions for $arch", (target) => {
  describe.each([
    ["compact", ""],
    ["DWARF", FORCE_DWARF],
  ])("with %s unwind information", (kind, prologue) => {
    const header = `#include <stdio.h>
      struct Guard { const char *name; ~Guard() { printf("~%s ", name); } };
      [[gnu::noinline]] inline void shared(void (*callback)()) { ${prologue} Guard guard{"shared"}; callback(); }
      void inner(void (*callback)());`;
    const members = {
      "a.o": cxx(
        `${header}
        extern "C" void api_first(void (*callback)()) { shared(callback); }
        void inner(void (*callback)()) { ${prologue} Guard guard{"inner"}; shared(callback); }`,
        ["-O1"],
      ),
      "b.o": cxx(
        `${header}
        extern "C" void api_second(void (*callback)()) { shared(callback); }
        extern "C" void api(void (*callback)()) {
          ${prologue}
          try { inner([] { throw 1.5; }); } catch (double) { printf("inside "); }
          Guard guard{"api"};
          inner(callback);
        }
        inline void late(void (*callback)()) { ${prologue} Guard guard{"late"}; callback(); }
        auto api_late = late;`,
        ["-O1"],
      ),
    };

    test("they are caught inside the library and across its boundary, and cleanups run", async () => {
      const dir = await scratchDir(target);
      expect(await printedAsOriginals(dir, [await dir.library("libthrow.a", members)], THROW_THROUGH_API)).toBe(
        "~shared ~inner inside ~shared ~inner ~api caught 5 42",
      );
    });

    test("each function's entry is the same as without merging, though a duplicate's is dropped", async () => {
      const dir = await scratchDir(target);
      const library = await dir.library("libthrow.a", members);
      const { output } = await merged(dir, [library], KEEP_API);
      const entriesWith = async (input) => unwindEntries((await dir.link([input], THROW_THROUGH_API)).path);
      const entries = await entriesWith(output);
      expect(entries).toEqual(await entriesWith(library));
      expect(entries._api[0].encoding).toMatch(kind === "DWARF" ? "dwarf" : "0x4");

      const [before, after] = [await sectionSizes(library), await sectionSizes(output)];
      expect(before["__LD,__compact_unwind"] - after["__LD,__compact_unwind"]).toBeGreaterThanOrEqual(32);
      expect(after["__TEXT,__gcc_except_tab"]).toBeLessThan(before["__TEXT,__gcc_except_tab"]);
      if (kind === "DWARF") expect(after["__TEXT,__eh_frame"]).toBeLessThan(before["__TEXT,__eh_frame"]);
    });
  });

  test("an __eh_frame as Apple's ld -r writes it, with explicit pairs and a terminator, still unwinds", async () => {
    const dir = await scratchDir(target);
    const prelinked = (name, callee) =>
      flagged(`
        function ${name}
        #ifdef __x86_64__
          #define COMMON 16, 1, 0x10, 0x0c, 7, 8, 0x90, 1
          #define SAVES 0x83, 2, 0, 0
          pushq %rbx
          xorl %ebx, %ebx
          callq ${callee ?? "*%rdi"}
          popq %rbx
        #else
          #define COMMON 30, 1, 0x10, 0x0c, 31, 0, 0, 0
          #define SAVES 0x9e, 1, 0x93, 2
          stp x19, x30, [sp, -16]!
          mov x19, 0
          ${callee ? `bl ${callee}` : "blr x0"}
          ldp x19, x30, [sp], 16
        #endif
          ret
        .set Lsize, . - ${name}
        .section __TEXT,__eh_frame,coalesced,no_toc+strip_static_syms+live_support
        .p2align 3
        EH_Frame1:
          .long 20, 0
          .byte 1, 'z', 'R', 0, 1, 0x78, COMMON, 0, 0
        func.eh:
          .long 28, func.eh - ${name} + 4
          .quad ${name} - func.eh - 8, Lsize
          .byte 0, 0x0e, 16, SAVES, 0
          .long 0`);
    // The assembler would work out the distance to the CIE itself, so that pair gets its true subtrahend here.
    const pairWithCie = (object) =>
      object.setRelocation(object.relocation("__TEXT,__eh_frame", 28).prefix, {
        symbolnum: object.symbolIndex("EH_Frame1"),
      });
    const inputs = [
      await patched(dir, "a.o", prelinked("_api", "_inner"), pairWithCie),
      await patched(dir, "b.o", prelinked("_inner"), pairWithCie),
    ];
    const { output } = await merged(dir, inputs, KEEP_API);
    // ld64 warns that these frames have no compact form.
    expect(await printed(dir, [output], THROW_THROUGH_API, LD64 ? ["-w"] : [])).toBe("caught 5 42");
  });

  test("one passes through assembly whose later functions lie in a chain, and a note says that this is risky", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libchain.a", {
      "a.o": "int api_before(void) { return 1; }",
      "b.o": unflagged(`
        function _first
          .cfi_startproc
          ret
          .cfi_endproc
        function _api
          .cfi_startproc
          ${CALL_ARGUMENT}
          .cfi_endproc`),
    });
    const { output, report } = await merged(dir, [library], KEEP_API);
    expect(await printed(dir, [output], THROW_THROUGH_API)).toBe("caught 5 42");
    expect(report.diagnostics).toMatchObject([
      { code: "unwind-behind-alt-entry", severity: "note", reason: expect.stringContaining("libchain.a@b.o") },
    ]);
  });

  test.each([
    ["compact records", ["-femit-compact-unwind-non-canonical"]],
    ["CIEs", []],
  ])("four libraries that each bring one personality, named by %s, share it", async (_, flags) => {
    const dir = await scratchDir(target);
    const libraries = [];
    for (const n of [1, 2, 3, 4]) {
      const source = flagged(
        `function _own_personality
          goto _count_and_decide
        function _api_${n}
          .cfi_startproc
          .cfi_personality 155, _own_personality
          ${CALL_ARGUMENT}
          .cfi_endproc`,
        flags,
      );
      const object = await dir.object(`${n}.o`, source);
      libraries.push((await merged(dir, [object], { ...KEEP_API, output: `lib${n}.a` })).output);
    }
    expect((await symbolDescriptions(libraries[0]))._own_personality).toBe("(__TEXT,__text) weak private external");
    const section = flags.length > 0 ? "__compact_unwind" : "__eh_frame";
    expect(await relocations(libraries[0])).toContainEqual(
      expect.objectContaining({ section, target: "_own_personality" }),
    );
    const main = cxx(`#include <stdio.h>
      #include <unwind.h>
      int calls;
      extern "C" {
        void api_1(void (*)()), api_2(void (*)()), api_3(void (*)()), api_4(void (*)());
        int count_and_decide() { calls++; return _URC_CONTINUE_UNWIND; }
      }
      int main() {
        try { api_1([] { api_2([] { api_3([] { api_4([] { throw 5; }); }); }); }); } catch (int) { printf("%d", calls); }
      }`);
    // Each of the four frames is asked once in each of the unwinder's two phases.
    expect(await printed(dir, libraries, main)).toBe("8");
  });

  test("a bundled unwinder gives way to the app's", async () => {
    const dir = await scratchDir(target);
    const unwinder = (owner) => `#include <stdio.h>
      extern "C" void _Unwind_Resume_or_Rethrow(void *);
      extern "C" void _Unwind_Resume(void *exception) { printf("${owner} "); _Unwind_Resume_or_Rethrow(exception); }`;
    const library = await dir.library("libbundle.a", {
      "api.o": cxx(
        `struct Guard { ~Guard() {} }; extern "C" void api(void (*callback)()) { Guard guard; callback(); }`,
      ),
      "unwind.o": cxx(unwinder("bundled")),
    });
    const { output } = await merged(dir, [library], KEEP_API);
    expect((await symbolDescriptions(output)).__Unwind_Resume).toBe("(__TEXT,__text) weak external");
    const own = await dir.object("own.o", cxx(unwinder("app's")));
    expect(await printed(dir, [own, output], THROW_THROUGH_API)).toBe("app's caught 5 42");
  });

  test("a standard exception is caught as its base", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library(
      "libthrow.a",
      cxx(`#include <stdexcept>
      struct Private : std::runtime_error { using runtime_error::runtime_error; };
      extern "C" void api() { throw Private("boom"); }`),
    );
    const main = cxx(`#include <exception>
      #include <stdio.h>
      extern "C" void api();
      int main() { try { api(); } catch (const std::exception &error) { printf("%s", error.what()); } }`);
    expect(await printedAsOriginals(dir, [library], main)).toBe("boom");
  });

  const throwAndCatch = (declaration, type) => ({
    thrower: cxx(`${declaration} extern "C" void api() { throw ${type}(); }`),
    main: cxx(`#include <stdio.h>
      ${declaration} extern "C" void api();
      int main() { try { api(); } catch (const ${type} &) { printf("matched"); } catch (...) { printf("missed"); } }`),
  });

  test("a std type that the library defines is one type with the app's, by its shared name", async () => {
    const dir = await scratchDir(target);
    const { thrower, main } = throwAndCatch("namespace std { struct some_error {}; }", "std::some_error");
    expect(await printedAsOriginals(dir, [await dir.library("libthrow.a", thrower)], main)).toBe("matched");
    expect((await symbolDescriptions(dir.path("libmerged.a"))).__ZTSSt10some_error).toMatch(
      / weak (private )?external/,
    );
  });

  test("the library's own exception type is caught if its type info is kept", async () => {
    const dir = await scratchDir(target);
    const { thrower, main } = throwAndCatch("struct Error {};", "Error");
    const library = await dir.library("libthrow.a", thrower);
    expect(await printedAsOriginals(dir, [library], main, { keep: ["^api", "^_ZT[IS]5Error$"] })).toBe("matched");
  });

  // On arm64, Apple's runtime compares the names of such types, so there it is caught anyway.
  if (target === MACOS_X86_64) {
    test("the library's own exception type is missed if its type info is hidden", async () => {
      const dir = await scratchDir(target);
      const { thrower, main } = throwAndCatch("struct Error {};", "Error");
      const { output } = await merged(dir, [await dir.library("libthrow.a", thrower)], KEEP_API);
      expect(await printed(dir, [output], main)).toBe("missed");
    });
  }
});
