// Functions of the runtime that a library replaces, on both formats. tests/elf/runtimes.test.ts has real runtimes.
import { describe, expect, test } from "vitest";
import { BOTH_FORMATS } from "../support/both-formats.js";
import { scratchDir } from "../support/scratch.js";
import { c, cxx } from "../support/source.js";
import { ALLOCATOR, OWNING_APP, OWNING_SDK } from "./allocator.js";

const keep = ["^api"];

describe.each(BOTH_FORMATS)("on $name", ({ target, merged, globalsOf }) => {
  async function withAllocator() {
    const dir = await scratchDir(target);
    return { dir, inputs: [await dir.library("libsdk.a", OWNING_SDK), await dir.library("liballoc.a", ALLOCATOR)] };
  }

  test("a bundled allocator serves the whole program, with the members that only the app needs", async () => {
    const { dir, inputs } = await withAllocator();
    const { output, report } = await merged(dir, inputs, { keep, explain: true });
    expect(report.diagnostics).toMatchObject([
      { severity: "note", code: "runtime-shared", place: "liballoc.a@malloc.o" },
    ]);
    expect(await globalsOf(output)).toEqual([
      "api_drop",
      "api_make",
      "calloc",
      "free",
      "malloc",
      "memalign",
      "realloc",
    ]);
    expect(report.slices[0].map?.members).toContainEqual(
      expect.objectContaining({ member: "liballoc.a@memalign.o", reason: "replacement" }),
    );
    expect(await (await dir.link([output], OWNING_APP)).run()).toBe("42");
  });

  test("the app's own allocator takes the place of the bundled one, as it would with the originals", async () => {
    const { dir, inputs } = await withAllocator();
    const { output } = await merged(dir, inputs, { keep });
    const own = await dir.object("own.o", ALLOCATOR["malloc.o"]);
    expect(await (await dir.link([own, output], OWNING_APP)).run()).toBe("42");
  });

  test("a rule that names the allocator hides it", async () => {
    const { dir, inputs } = await withAllocator();
    const { output, report } = await merged(dir, inputs, { remove: ["alloc", "^free$", "^memalign$"] });
    expect(await globalsOf(output)).toEqual(["api_drop", "api_make"]);
    expect(report.slices[0].leftOut).toEqual(["liballoc.a@memalign.o"]);
  });

  test("a version script's local: * leaves the allocator shared, and its exact name does not", async () => {
    const { dir, inputs } = await withAllocator();
    const script = await dir.write("api.map", "{ global: api*; local: calloc; *; };");
    const { output } = await merged(dir, inputs, { versionScripts: [script] });
    expect(await globalsOf(output)).toEqual(["api_drop", "api_make", "free", "malloc", "memalign", "realloc"]);
  });

  test("a stand-in for a function that old systems lack is no allocator, and is hidden", async () => {
    const dir = await scratchDir(target);
    const source = c(
      "void *reallocarray(void *p, long a, long b) { return p; } void *api(void) { return reallocarray(0, 1, 1); }",
      ["-fno-builtin"],
    );
    const { output } = await merged(dir, [await dir.library("libsdk.a", source)], { keep });
    expect(await globalsOf(output)).toEqual(["api"]);
  });

  test("a replaced operator new pairs with the app's delete", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libsdk.a", {
      "new.o": cxx(`#include <cstdlib>
        void *operator new(std::size_t n) { return (char *)malloc(n + 16) + 16; }
        void operator delete(void *p) noexcept { free((char *)p - 16); }
        void operator delete(void *p, std::size_t) noexcept { free((char *)p - 16); }`),
      "api.o": cxx('extern "C" int *api() { return new int(42); }'),
    });
    const { output } = await merged(dir, [library], { keep });
    const main = cxx(
      '#include <cstdio>\nextern "C" int *api(); int main() { int *p = api(); printf("%d", *p); delete p; }',
    );
    expect(await (await dir.link([output], main)).run()).toBe("42");
  });
});
