import { stat } from "node:fs/promises";
import { describe, expect, test } from "vitest";
import { flagged } from "../support/macho/assembly.js";
import { symbolDescriptions } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { KEEP_API, PRINT_API, printed, printedAsOriginals } from "../support/macho/printed.js";
import { sectionSizes } from "../support/macho/sections.js";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c, cxx } from "../support/source.js";
import { archiveIndex } from "../support/symbols.js";

const common = (text) => c(text, ["-fcommon"]);

describe.each(MACOS_TARGETS)("literals for $arch", (target) => {
  test("strings and 4-, 8- and 16-byte values keep their contents, and the app's linker still shares them", async () => {
    const dir = await scratchDir(target);
    const member = (name, n) =>
      flagged(`
        .cstring
        l_own: .asciz "${name}"
        l_shared: .asciz "shared"
        .literal4
        l_four: .float ${n}.5
        .literal8
        l_eight: .double ${n}.25
        .literal16
        l_sixteen: .long 0, 0, 0, ${n}
        .data
        .p2align 3
        variable _api_${name}
          .quad l_own, l_shared, l_four, l_eight, l_sixteen`);
    const library = await dir.library("libliterals.a", { "a.o": member("one", 1), "b.o": member("other", 2) });
    const main = `#include <stdio.h>
      extern struct Row { char *own, *shared; float *four; double *eight; int *sixteen; } api_one, api_other;
      void show(struct Row r) { printf("%s %s %g %g %d, ", r.own, r.shared, *r.four, *r.eight, r.sixteen[3]); }
      int main(void) { show(api_one); show(api_other); printf("%d", api_one.shared == api_other.shared); }`;
    expect(await printedAsOriginals(dir, [library], main)).toBe("one shared 1.5 1.25 1, other shared 2.5 2.25 2, 1");
  });

  test("a string keeps the alignment that its vector code relies on", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libaligned.a", {
      "a.o": `const char *api_odd = "odd!";`,
      "b.o": flagged(`
        .cstring
        .p2align 5
        l_text: .asciz "aligned"
        .data
        .p2align 3
        variable _api
          .quad l_text`),
    });
    const main = `#include <stdio.h>
      extern char *api;
      int main(void) { printf("%s %ld", api, (long)api % 32); }`;
    expect(await printedAsOriginals(dir, [library], main)).toBe("aligned 0");
  });

  test("constant CFStrings keep their characters, in ASCII and UTF-16", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libstrings.a", {
      "a.o": `const void *api_a[] = {__builtin___CFStringMakeConstantString("plain"), __builtin___CFStringMakeConstantString("é")};`,
      "b.o": `const void *api_b[] = {__builtin___CFStringMakeConstantString("second"), __builtin___CFStringMakeConstantString("€!")};`,
    });
    const main = `#include <stdio.h>
      int __CFConstantStringClassReference[16];
      extern struct { void *class; long flags; void *characters; long length; } *api_a[], *api_b[];
      int main(void) {
        printf("%s %s ", (char *)api_a[0]->characters, (char *)api_b[0]->characters);
        printf("%x %x %ld", *(short *)api_a[1]->characters, *(short *)api_b[1]->characters, api_b[1]->length);
      }`;
    expect(await printedAsOriginals(dir, [library], main)).toBe("plain second e9 20ac 2");
  });
});

describe.each(MACOS_TARGETS)("zerofill and commons for $arch", (target) => {
  test("zerofill is zeroed, aligned and takes no room in the file", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libzeroes.a", {
      "a.o": "static char small[3]; char *api_small = small;",
      "b.o": "static _Alignas(256) char large[8 << 20]; char *api_large = large;",
    });
    const main = `#include <stdio.h>
      extern char *api_small, *api_large;
      int main(void) { api_small[2] = 1; printf("%d %d %ld", api_large[0], api_large[(8 << 20) - 1], (long)api_large % 256); }`;
    expect(await printedAsOriginals(dir, [library], main)).toBe("0 0 0");
    expect((await stat(dir.path("libmerged.a"))).size).toBeLessThan(4096);
  });

  test("a hidden common gets storage with the largest size and the strictest alignment", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libcommon.a", {
      "a.o": common("char before[3]; _Alignas(128) char buffer[8]; char *api_a[] = {before, buffer};"),
      "b.o": common("char buffer[1000]; char *api_b = buffer;"),
    });
    const { output } = await merged(dir, [library], KEEP_API);
    const main = `#include <stdio.h>
      extern char *api_a[], *api_b;
      int main(void) { printf("%d %ld %d", api_a[1] == api_b, (long)api_b % 128, api_b[999]); }`;
    expect(await printed(dir, [output], main)).toBe("1 0 0");
    expect((await symbolDescriptions(output))._buffer).toBe("(__DATA,__common) non-external");
    expect((await sectionSizes(output))["__DATA,__common"]).toBeGreaterThanOrEqual(1003);
  });

  test("a kept common stays common, is indexed, and merges with the app's", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libcommon.a", common("int api_count; void api_bump(void) { api_count++; }"));
    const main = common(`#include <stdio.h>
      int api_count; void api_bump(void);
      int main(void) { api_bump(); printf("%d", api_count); }`);
    expect(await printedAsOriginals(dir, [library], main)).toBe("1");
    expect((await symbolDescriptions(dir.path("libmerged.a")))._api_count).toBe("(common) (alignment 2^2) external");
    expect(await archiveIndex(dir.path("libmerged.a"))).toContainEqual({ name: "_api_count", member: "merged.o" });
  });

  test("a definition beats a common, with a warning if it is smaller", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libcommon.a", {
      "a.o": common("int values[4]; int api(void) { return values[0]; }"),
      "b.o": "int values[2] = {5, 6}, api_next = 7;",
    });
    const { output, report } = await merged(dir, [library], KEEP_API);
    expect(await printed(dir, [output], PRINT_API)).toBe("5");
    expect(report.diagnostics).toMatchObject([
      {
        severity: "warning",
        code: "common-larger-than-definition",
        place: "libcommon.a@a.o",
        reason: `"_values" has 16 bytes here, but its definition in libcommon.a@b.o has 8`,
      },
    ]);
  });
});

describe.each(MACOS_TARGETS)("thread-locals for $arch", (target) => {
  test("each thread gets its own, with their initial values and alignment", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("liblocals.a", {
      "a.o": "_Thread_local char small = 3; _Thread_local int api_kept = 40;",
      "b.o": `extern _Thread_local char small;
        _Thread_local _Alignas(16) long wide = 500; static _Thread_local int zeroed;
        long api(void) { return small++ + wide + 1000 * zeroed++ + (long)&wide % 16; }`,
    });
    const main = `#include <pthread.h>
      #include <stdio.h>
      extern _Thread_local int api_kept; long api(void);
      void *work(void *unused) { printf("%ld ", api() + api_kept++); return unused; }
      int main(void) { pthread_t t; work(0); pthread_create(&t, 0, work, 0); pthread_join(t, 0); work(0); }`;
    expect(await printedAsOriginals(dir, [library], main)).toBe("543 543 1545 ");
  });

  test("an inline thread-local with a constructor is one variable for all members", async () => {
    const dir = await scratchDir(target);
    const header = `#include <stdio.h>
      struct Counter { int value = 10; Counter() { printf("made "); } };
      inline thread_local Counter counter;`;
    const library = await dir.library("liblocals.a", {
      "a.o": cxx(`${header} extern "C" int api_a() { return ++counter.value; }`),
      "b.o": cxx(`${header} extern "C" int api_b() { return ++counter.value; }`),
    });
    const main = `#include <stdio.h>
      int api_a(void), api_b(void);
      int main(void) { api_a(); printf("%d", api_b()); }`;
    expect(await printedAsOriginals(dir, [library], main)).toBe("made 12");
  });

  test("of two weak thread-locals, one descriptor is left", async () => {
    const dir = await scratchDir(target);
    const member = (name) => `__attribute__((weak)) _Thread_local int n = 10; int api_${name}(void) { return ++n; }`;
    const library = await dir.library("liblocals.a", { "a.o": member("a"), "b.o": member("b") });
    const main = `#include <stdio.h>
      int api_a(void), api_b(void);
      int main(void) { api_a(); printf("%d", api_b()); }`;
    expect(await printedAsOriginals(dir, [library], main)).toBe("12");
    expect((await sectionSizes(dir.path("libmerged.a")))["__DATA,__thread_vars"]).toBe(24);
  });
});
