import { describe, expect, test } from "vitest";
import { merged } from "../support/macho/merged.js";
import { KEEP_API, printed, printedAsOriginals } from "../support/macho/printed.js";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";

const MAIN = `#include <stdio.h>
  extern int api_a;
  int main(void) { printf("main "); return api_a; }`;

const announces = (name, attribute = "constructor") => `#include <stdio.h>
  int api_${name};
  __attribute__((${attribute})) static void announce(void) { printf("${name} "); }`;

/** The same through a pointer that the source places itself. */
const announcesFrom = (name, section) => `${announces(name, "cold")}
  __attribute__((used, section("${section}"))) static void (*pointer)(void) = announce;`;

describe.each(MACOS_TARGETS)("initializers for $arch", (target) => {
  test.each([[[]], [["-init_offsets"]]])("run in the listed order, then by name, linked with %j", async (flags) => {
    const dir = await scratchDir(target);
    const library = await dir.library("libinit.a", {
      "d.o": announces("d"),
      "c.o": cxx(`#include <stdio.h>\nint api_c = printf("c1 "), second = printf("c2 ");`),
      "b.o": announces("b"),
      "a.o": announces("a"),
    });
    const orderFile = await dir.write("init.order", "libinit.a@c.o\nlibinit.a@b.o\n");
    const { output } = await merged(dir, [library], { ...KEEP_API, orderFile });
    expect(await printed(dir, [output], MAIN, flags)).toBe("c1 c2 b a d main ");
  });

  test("are not sorted by priority across members", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libinit.a", {
      "a.o": announces("a", "constructor(300)"),
      "b.o": announces("b", "constructor(101)"),
    });
    expect(await printedAsOriginals(dir, [library], MAIN)).toBe("a b main ");
  });

  test("run by position even if some members put their list in __DATA_CONST", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libinit.a", {
      "a.o": announces("a"),
      "b.o": announcesFrom("b", "__DATA_CONST,__mod_init_func,mod_init_funcs"),
      "c.o": announces("c"),
    });
    expect(await printedAsOriginals(dir, [library], MAIN)).toBe("a b c main ");
  });

  test("terminators and destructors run in reverse", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libterm.a", {
      "a.o": announces("a", "destructor"),
      "b.o": announces("b", "destructor"),
      "c.o": announcesFrom("c", "__DATA,__mod_term_func,mod_term_funcs"),
      "d.o": announcesFrom("d", "__DATA,__mod_term_func,mod_term_funcs"),
    });
    expect(await printedAsOriginals(dir, [library], MAIN)).toBe("main d c b a ");
  });

  test("an inline variable that two members initialize is initialized once", async () => {
    const dir = await scratchDir(target);
    const member = (name) => cxx(`#include <stdio.h>\ninline int once = printf("once "); int api_${name};`);
    const library = await dir.library("libinit.a", { "a.o": member("a"), "b.o": member("b") });
    expect(await printedAsOriginals(dir, [library], MAIN)).toBe("once main ");
  });
});
