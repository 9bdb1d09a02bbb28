// Unwind information in forms that clang does not write.
import { merge } from "arweld";
import { describe, expect, test } from "vitest";
import { validateMachOLibrary } from "../support/macho-validator/index.js";
import { flagged } from "../support/macho/assembly.js";
import { merged } from "../support/macho/merged.js";
import { KEEP_API, printed } from "../support/macho/printed.js";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";
import { symbols } from "../support/symbols.js";
import { LD64 } from "../support/tools.js";
import { CALL_ARGUMENT } from "./call-argument.js";

const ENCODINGS = { absptr: [0x10, ".quad"], sdata4: [0x1b, ".long"], sdata8: [0x1c, ".quad"] };

/** A function that calls its argument, and whose only unwind information is an FDE with these encodings. */
function framed(name, table, functionForm, lsdaForm, augmentation = "zPLR") {
  const [[functionEncoding, functionWord], [lsdaEncoding, lsdaWord]] = [ENCODINGS[functionForm], ENCODINGS[lsdaForm]];
  return flagged(`
    function ${name}
    #ifdef __x86_64__
      #define RETURN_REGISTER 16
      #define INITIAL 0x0c, 7, 8, 0x90, 1
      #define SAVES 0x83, 2
      #define PERSONALITY _report_table@GOTPCREL + 4
      pushq %rbx
      callq *%rdi
      popq %rbx
    #else
      #define RETURN_REGISTER 30
      #define INITIAL 0x0c, 31, 0
      #define SAVES 0x9e, 1, 0x93, 2
      #define PERSONALITY _report_table@GOT - .
      stp x19, x30, [sp, -16]!
      blr x0
      ldp x19, x30, [sp], 16
    #endif
      ret
    .set Lsize, . - ${name}
    .section __TEXT,__gcc_except_tab
    _table: .asciz "${table}"
    .section __TEXT,__eh_frame,coalesced,no_toc+strip_static_syms+live_support
    .p2align 3
    frames:
    Lcie: .long Lfde - Lcie - 4, 0
      .byte 1
      .asciz "${augmentation}"
      .byte 1, 0x78, RETURN_REGISTER, 7, 0x9b
      .long PERSONALITY
      .byte ${lsdaEncoding}, ${functionEncoding}, INITIAL
      .p2align 3, 0
    Lfde: .long Lend - Lfde - 4, Lfde + 4 - Lcie
      ${functionWord} ${name} - .
      ${functionWord} Lsize
      .byte ${lsdaWord === ".long" ? 4 : 8}
      ${lsdaWord} _table - .
      .byte 0x0e, 16, SAVES
      .p2align 3, 0
    Lend:`);
}

/** The personality prints each frame's exception table, in the unwinder's first phase. */
const THROW_THROUGH_BOTH = cxx(`#include <stdio.h>
  #include <unwind.h>
  extern "C" {
    void api_1(void (*)()), api_2(void (*)());
    int report_table(int, int phase, long, void *, _Unwind_Context *context) {
      if (phase & _UA_SEARCH_PHASE) printf("%s ", (const char *)_Unwind_GetLanguageSpecificData(context));
      return _URC_CONTINUE_UNWIND;
    }
  }
  int main() { try { api_1([] { api_2([] { throw 5; }); }); } catch (int) { printf("caught"); } }`);

describe.each(MACOS_TARGETS)("hand-written frames for $arch", (target) => {
  test.each([
    ["sdata4", "sdata4", "zPLR"],
    ["sdata4", "absptr", "zPLR"],
    ["absptr", "sdata4", "zPLR"],
    ["absptr", "absptr", "zPLRX"],
    // ld64 refuses this encoding in any object.
    ...(LD64 ? [] : [["sdata8", "sdata8", "zPLR"]]),
  ])("an FDE with a %s function and a %s table, under %s, unwinds", async (...form) => {
    const dir = await scratchDir(target);
    const library = await dir.library("libframes.a", {
      "a.o": framed("_api_1", "one", ...form),
      "b.o": framed("_api_2", "two", ...form),
    });
    const { output } = await merged(dir, [library], KEEP_API);
    // ld64 warns that these frames have no compact form.
    expect(await printed(dir, [output], THROW_THROUGH_BOTH, LD64 ? ["-w"] : [])).toBe("two one caught");
  });

  test.each([
    ["compact records", ["-femit-compact-unwind-non-canonical"]],
    ["CIEs", []],
  ])("local personalities that %s name are found as in the originals", async (_, flags) => {
    const dir = await scratchDir(target);
    // As after `ld -r` over a static runtime, two members each have a local routine. The third imports that name.
    const local = `.p2align 2\n_decide:\n goto _decide_locally\n`;
    const member = (n, prefix) =>
      flagged(
        `${prefix}function _api_${n}
          .cfi_startproc
          .cfi_personality 155, _decide
          ${CALL_ARGUMENT}
          .cfi_endproc`,
        flags,
      );
    const library = await dir.library("libown.a", {
      "a.o": member(1, local),
      "b.o": member(2, local),
      "c.o": member(3, ""),
    });
    const main = cxx(`#include <stdio.h>
      #include <unwind.h>
      int calls;
      extern "C" {
        void api_1(void (*)()), api_2(void (*)()), api_3(void (*)());
        int decide() { calls++; return _URC_CONTINUE_UNWIND; }
        int decide_locally() { calls++; return _URC_CONTINUE_UNWIND; }
      }
      int main() {
        try { api_1([] { api_2([] { api_3([] { throw 5; }); }); }); } catch (...) { printf("%d", calls); }
      }`);
    const { output } = await merge({ ...KEEP_API, inputs: [library], output: dir.path("libmerged.a") });
    // The validator objects to local personalities and their repeated name, which here are the inputs' own.
    const violations = await validateMachOLibrary(output, { inputs: [library] });
    expect(violations.filter(({ rule }) => !["personality-local", "symbol-name-repeated"].includes(rule))).toEqual([]);
    const names = (await symbols(output)).map(({ name }) => name).filter((name) => /^_decide(\.|$)/.test(name));
    expect(names).toEqual(["_decide", "_decide", "_decide"]);
    expect(await printed(dir, [output], main)).toBe("6");
  });
});
