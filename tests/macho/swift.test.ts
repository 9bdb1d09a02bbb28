// There is no Swift compiler in the toolchain, so these sections are written by hand in the shapes that it emits.
import { describe, expect, test } from "vitest";
import { flagged } from "../support/macho/assembly.js";
import { merged } from "../support/macho/merged.js";
import { KEEP_API, printed, printedAsOriginals } from "../support/macho/printed.js";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";

/** A type's descriptor: relative pointers to its name and, through the GOT, to a number that the app defines. */
function swiftType(name, { attributes = "no_dead_strip", root = "" } = {}) {
  return flagged(`
    .section __TEXT,__swift5_typeref,regular
    .p2align 1
    .weak_definition _symbolic_shared
    .private_extern _symbolic_shared
    variable _symbolic_shared
      .asciz "shared"
    .const
    l_name: .asciz "${name}"
    .p2align 2
    variable _api_${name}
      .long l_name - _api_${name}
      .long _symbolic_shared - _api_${name} - 4
    #ifdef __x86_64__
      .long _in_app@GOTPCREL + 4
    #else
      .long _in_app@GOT - .
    #endif
    .section __TEXT,__swift5_types,regular,${attributes}
    .p2align 2
    // The low bit is a flag.
    l_record: .long _api_${name} - l_record + 1
    ${root}`);
}

const WALK_TYPES = `#include <stdio.h>
  extern const int first[] __asm__("section$start$__TEXT$__swift5_types"), end[] __asm__("section$end$__TEXT$__swift5_types");
  extern const char api_Used;
  const void *volatile used;
  int in_app = 9;
  static const void *follow(const int *field) { return (const char *)field + (*field & ~1); }
  int main(void) {
    used = &api_Used;
    for (const int *record = first; record != end; record++) {
      const int *type = follow(record);
      printf("%s/%s/%d/%d ", (const char *)type + *type, (const char *)follow(type + 1), **(int **)follow(type + 2), *record & 1);
    }
  }`;

describe.each(MACOS_TARGETS)("Swift's sections for $arch", (target) => {
  test("records stay an array without gaps, and their relative pointers and flag bits hold", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libswifty.a", {
      "a.o": swiftType("Used"),
      "b.o": swiftType("Odd"),
      "c.o": swiftType("Third"),
    });
    expect(await printedAsOriginals(dir, [library], WALK_TYPES)).toBe(
      "Used/shared/9/1 Odd/shared/9/1 Third/shared/9/1 ",
    );
  });

  test("records that are rooted by their section or by their symbol both survive dead stripping", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libswifty.a", {
      "a.o": swiftType("Used", { attributes: "none", root: ".no_dead_strip l_record" }),
      "b.o": swiftType("Other"),
    });
    const { output } = await merged(dir, [library], KEEP_API);
    expect(await printed(dir, [output], WALK_TYPES)).toBe("Used/shared/9/1 Other/shared/9/1 ");
  });

  test("a live-support record goes with its unused type", async () => {
    const dir = await scratchDir(target);
    const strippable = { attributes: "live_support" };
    const library = await dir.library("libswifty.a", {
      "a.o": swiftType("Unused", strippable),
      "b.o": swiftType("Used", strippable),
    });
    const { output } = await merged(dir, [library], KEEP_API);
    expect(await (await dir.link([output], WALK_TYPES, { flags: ["-dead_strip"] })).run()).toBe("Used/shared/9/1 ");
  });
});
