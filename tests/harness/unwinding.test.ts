import { describe, expect, test } from "vitest";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { unwindEntries } from "../support/macho/unwind-entries.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";

// Each frame holds values in callee-saved registers across a call, so a wrong rule shows as a wrong number.
const THROWER = `
  #include <cstdio>
  #include <stdexcept>
  #define OPAQUE extern "C" __attribute__((noinline))
  volatile long seed = 1;
  struct Guard { long value; ~Guard() { printf("~%ld ", value); } };
  OPAQUE void thrower(volatile char *bytes) {
    asm volatile(".cfi_escape 0"); // no compact encoding can say this, so the function gets an FDE
    Guard guard{*bytes = 1};
    if (seed) throw std::runtime_error("boom");
  }
  OPAQUE long few(volatile char *bytes) { long a = seed, b = seed; thrower(bytes); return a * seed + b; }
  OPAQUE long large() { volatile char bytes[3000]; long a = seed; return few(bytes) * a; }
  OPAQUE long many() {
    long a = seed * 3, b = seed * 5, c = seed * 7, d = seed * 9, e = seed * 11, f = seed * 13;
    double x = seed * 0.75, y = seed * 1.25;
    Guard guard{a + b};
    long r = large();
    return ((((((r ^ a) * b) ^ c) * d) ^ e) * f * x) + y;
  }`;

const CATCHER = `
  #include <cstdio>
  #include <stdexcept>
  #include <string>
  extern volatile long seed;
  extern "C" long many();
  int main() {
    long a = seed + 1, b = seed + 2, c = seed + 3, d = seed + 4, e = seed + 5;
    double x = seed + 0.5;
    try { many(); } catch (const std::exception &error) { printf("%s %ld%ld%ld%ld%ld %g ", error.what(), a, b, c, d, e, x); }
    try { std::stoi("none"); } catch (const std::invalid_argument &) { printf("from libc++"); }
  }`;

const FRAMELESS = ["-O2", "-fomit-frame-pointer"];

describe.each(MACOS_TARGETS)("unwinding for $triple", (target) => {
  test.each([[["-O2"]], [FRAMELESS]])("an exception passes through code built with %j", async (flags) => {
    const dir = await scratchDir(target);
    const library = await dir.library("libthrower.a", cxx(THROWER, flags));
    const program = await dir.link([library], cxx(CATCHER, flags), { flags: ["-dead_strip"] });
    expect(await program.run()).toBe("~1 ~8 boom 23456 1.5 from libc++");
  });

  test("each function's entry is read, and does not depend on where the function lies", async () => {
    const dir = await scratchDir(target);
    const [thrower, main] = await Promise.all([
      dir.object("a.o", cxx(THROWER, ["-O2"])),
      dir.object("b.o", cxx(CATCHER)),
    ]);
    const entries = await unwindEntries((await dir.link([thrower, main], [])).path);
    expect(await unwindEntries((await dir.link([main, thrower], [])).path)).toEqual(entries);

    const handlers = { personality: "___gxx_personality_v0", lsda: expect.stringMatching(/^ff[0-9a-f]{8,}$/) };
    expect(entries._few).toEqual([{ encoding: expect.stringMatching(/^0x0[14]/) }]);
    expect(entries._many).toEqual([{ encoding: expect.stringMatching(/^0x4[14]/), ...handlers }]);
    expect(entries._thrower).toEqual([
      { encoding: "dwarf", fde: expect.arrayContaining([expect.stringContaining("DW_CFA_offset")]), ...handlers },
    ]);
    expect(entries._many[0].lsda).not.toBe(entries._main[0].lsda);
  });
});
