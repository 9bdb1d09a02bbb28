// The test loader is the judge of arweld's dylibs, so it is held to dyld's rules here, on dylibs that a linker made alone.
import { rm } from "node:fs/promises";
import { expect, test } from "vitest";
import { announcing } from "../order/announcing.js";
import { MACOS_ARM64, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";

/** Links `name` under the install name `@rpath/` and its file's name. */
async function dylib(dir, name, source, ...flags) {
  const object = await dir.object(`${name}.o`, source);
  const installName = `@rpath/${name.split("/").at(-1)}`;
  await dir.target.link(dir.path(name), [object], ["-dylib", "-install_name", installName, ...flags]);
  return dir.path(name);
}

test("dylibs are found through their loaders' run paths, and initialized from the bottom up", async () => {
  const dir = await scratchDir();
  const base = await dylib(dir, "lib/deep/base.dylib", announcing("base", "int base = 1;"));
  const inner = await dylib(dir, "lib/inner.dylib", announcing("inner", "int inner = 2;"));
  const optional = await dylib(dir, "lib/optional.dylib", announcing("optional", "int optional;"));
  const left = announcing("left", "extern int base; int left(void) { return base; }");
  const libraries = [
    await dylib(dir, "lib/left.dylib", left, base, "-rpath", "@loader_path/deep"),
    // It imports nothing, as ld64.lld 19 misnumbers the libraries that follow a re-exported one.
    await dylib(dir, "lib/umbrella.dylib", "int umbrella;", "-reexport_library", inner),
  ];
  const main = announcing(
    "program",
    `extern int inner, optional __attribute__((weak_import)); int left(void);
    int main(void) { printf("%d %d %d", left(), inner, &optional != 0); }`,
  );
  const flags = ["-rpath", "@executable_path/../../lib", "-rpath", dir.path("lib"), "-L" + dir.path("lib")];
  const program = await dir.link([...libraries, optional], main, { flags });
  expect(await program.run()).toBe("base left inner optional program 1 2 1");
  await rm(optional);
  expect(await program.run()).toBe("base left inner program 1 2 0");
  await rm(base);
  expect((await program.attempt()).stderr).toMatch(/library not loaded: @rpath\/base.dylib/i);
});

test.each([
  [MACOS_X86_64, "-no_fixup_chains"],
  [MACOS_ARM64, "-fixup_chains"],
])("images share weak definitions and exceptions, and have their own thread-locals (%#)", async (target, fixups) => {
  const dir = await scratchDir(target);
  const shared = "inline int count;";
  const library = cxx(`${shared} thread_local int theirs = 5; extern const char *const words[] = {"a", "b"};
    void fail() { count++; throw theirs; }`);
  const main = cxx(`${shared} extern "C" int printf(const char *, ...);
    extern thread_local int theirs; thread_local int ours = 7; extern const char *const words[]; void fail();
    const char *const *second = &words[1];
    int main() {
      count++, theirs++;
      try { fail(); } catch (int code) { printf("%d %d %d %s", count, code, ours, *second); }
    }`);
  const flags = ["-rpath", dir.root, fixups];
  const program = await dir.link([await dylib(dir, "a.dylib", library, fixups)], main, { flags });
  expect(await program.run()).toBe("2 6 7 b");
});
