// `deps` and `inspect` on what only Apple's linker writes.
import { deps, inspect } from "arweld";
import { expect, test } from "vitest";
import { flatten, linkImage, stubFor } from "../dyld/images.js";
import { appleTarget, MACOS_ARM64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { objc } from "../support/source.js";

test("a program's own variables, an upward library and a symbol that is re-exported by itself are followed", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const inner = await linkImage(dir, "lib/libinner.dylib", {
    id: "/nowhere/libinner.dylib",
    source: "int chosen = 1, other = 2;",
    flags: ["-upward_library", await stubFor(dir, "/nowhere/libouter.dylib")],
  });
  const list = await dir.write("list", "_chosen\n");
  await linkImage(dir, "lib/libouter.dylib", {
    id: "/nowhere/libouter.dylib",
    links: [inner],
    flags: ["-reexported_symbols_list", list],
  });
  const program = await linkImage(dir, "app", {
    source: "extern int chosen, other; int main(void) { return chosen + other; }",
    links: [await stubFor(dir, "/nowhere/libouter.dylib", ["_chosen", "_other"])],
    flags: ["-dyld_env", "DYLD_LIBRARY_PATH=@executable_path/lib"],
  });
  const [{ libraries, findings }] = (await deps({ inputs: [program] })).slices;
  expect(flatten(libraries)).toMatchObject([{ upward: false }, { path: inner }, { upward: true, repeated: true }]);
  expect(findings).toMatchObject([{ symbol: "_other", exportedBy: inner }]);
});

test.each(["arm64e-apple-ios12", "arm64e-apple-ios14", "arm64e-apple-ios15", "arm64_32-apple-watchos8"])(
  "the pointers and imports of a dylib for %s are read",
  async (triple) => {
    const dir = await scratchDir(appleTarget(triple));
    const symbols = ["_OBJC_CLASS_$_Outside", "_OBJC_METACLASS_$_Outside", "__objc_empty_cache"];
    const path = await linkImage(dir, "libkit.dylib", {
      id: "/usr/lib/libkit.dylib",
      source: objc(`__attribute__((objc_root_class)) @interface Outside @end @interface Kit : Outside @end
        @implementation Kit @end @implementation Outside (Extras) - (void)extra {} @end`),
      links: [await stubFor(dir, "/usr/lib/libobjc.A.dylib", [...symbols, "__objc_empty_vtable"])],
    });
    const [slice] = (await inspect({ inputs: [path] })).slices;
    expect(slice).toMatchObject({
      exports: [{ name: "_OBJC_CLASS_$_Kit" }, { name: "_OBJC_METACLASS_$_Kit" }],
      classes: [{ name: "Kit", superclass: "Outside" }],
      categories: [{ name: "Extras", extended: "Outside", methods: ["-extra"] }],
    });
    expect(slice.undefinedSymbols.slice(0, 3)).toMatchObject(
      symbols.map((name) => ({ name, library: "/usr/lib/libobjc.A.dylib" })),
    );
  },
);

test("a dylib for Mac OS X 10.5 has only its symbol table to go by", async () => {
  const dir = await scratchDir(appleTarget("x86_64-apple-macos10.5"));
  const source = "int puts(const char *); int (*say)(const char *) = puts;";
  expect(
    (await inspect({ inputs: [await linkImage(dir, "libold.dylib", { id: "/libold.dylib", source })] })).slices,
  ).toMatchObject([
    { exports: [{ name: "_say" }], undefinedSymbols: [{ name: "_puts", library: "/usr/lib/libSystem.B.dylib" }] },
  ]);
});
