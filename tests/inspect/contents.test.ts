// What `inspect` finds in objects beside their symbols: Objective-C, requests for libraries, and build paths.
import { inspect, merge } from "arweld";
import { afterAll, expect, test } from "vitest";
import { arweld } from "../support/arweld-command.js";
import { compileOnlyTarget } from "../support/elf/target.js";
import { MACOS_ARM64 } from "../support/macho/target.js";
import { asyncStorageXcframework } from "../support/real/objc-and-swift.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c, objc } from "../support/source.js";

const dir = await scratchDir(MACOS_ARM64, afterAll);
const sliceOf = async (input: string, options = {}) => (await inspect({ inputs: [input], ...options })).slices[0];

test.each([
  ["x86_64-w64-windows-gnu", { data: 400, zeroFill: 800 }],
  ["wasm32", { data: 1200, zeroFill: 0 }],
])("%s objects have their sizes too", async (triple, expected) => {
  const text = "char rows[400] = {1}, zeros[800]; int count(void) { return 1; }";
  const object = await dir
    .for(compileOnlyTarget(triple))
    .object(`${triple}.o`, c(text, ["-g", "-fno-ident", "-fno-unwind-tables", "-fno-asynchronous-unwind-tables"]));
  const { sizes } = await sliceOf(object);
  expect(sizes).toMatchObject(expected);
  expect(Math.min(sizes.code, sizes.debugInfo)).toBeGreaterThan(0);
});

test("the command lists classes, categories, requested libraries and build paths", async () => {
  const requests = '.linker_option "-lz"\n.linker_option "-framework", "UIKit"';
  await dir.library("libkit.a", {
    "view.o":
      objc(`__attribute__((objc_root_class)) @interface Root @end @interface View : Root @end @implementation View @end
      @implementation Root (Extras) + (void)make {} - (void)set:(int)x {} @end`),
    "ask.o": asm(
      `${requests}\n.cstring\n.asciz "/Users/ann/kit/a.c"\n.asciz "/Users/ann/kit/src/b.m"\n.asciz "/ci/job/c.cpp"`,
    ),
    "again.o": asm(requests),
  });
  const { stdout } = await arweld(["inspect", "libkit.a"], { cwd: dir.root });
  expect(stdout.slice(stdout.indexOf("Objective-C classes"))).toBe(`Objective-C classes:
  libkit.a@view.o  View : Root

Objective-C categories:
  libkit.a@view.o  Root(Extras) +make -set:

Libraries that the objects ask for, each with the first that does:
  libkit.a@ask.o  UIKit.framework
  libkit.a@ask.o  z

Build paths:
  libkit.a@ask.o  /Users/ann/kit/a.c and 1 more like it [data]
  libkit.a@ask.o  /ci/job/c.cpp [data]
`);
});

test.each([
  { triple: "arm64-apple-macos13", flags: ["-gdwarf-4"], asked: [] },
  { triple: "x86_64-linux-gnu", flags: ["-gdwarf-5", "-gz=zlib"], asked: ["zlib"] },
  { triple: "x86_64-w64-mingw32", flags: ["-g", "-gcodeview", "-fms-extensions"], asked: ["zlib.lib"], drive: "C:" },
  { triple: "wasm32-unknown-unknown", flags: ["-g"], asked: [] },
])(
  "in an object for $triple, the sources' paths are found in debug info and in __FILE__",
  async ({ triple, flags, asked, drive = "" }) => {
    const text = `${asked.length > 0 ? '#pragma comment(lib, "zlib")' : ""}\nconst char *where(void) { return __FILE__; }`;
    const source = c(text, [...flags, `-ffile-prefix-map=${dir.root}=${drive}/builds/ann/kit`]);
    const { buildPaths, requestedLibraries } = await sliceOf(
      await dir.for(compileOnlyTarget(triple)).object(`${triple}.o`, source),
    );
    expect(
      buildPaths.filter(({ path }) => !/^(?:C:)?.builds.ann.kit/.test(path) && !path.startsWith(dir.root)),
    ).toEqual([]);
    expect(new Set(buildPaths.flatMap(({ foundIn }) => foundIn))).toEqual(new Set(["debug info", "data"]));
    expect(requestedLibraries.map(({ name }) => name)).toEqual(asked);
  },
);

test("a path in a program's text counts only if it is a source file's or lies in a home folder", async () => {
  const others = [
    "/dev/null",
    "/etc/ssl/cert.pem",
    "https://example.com/a/b.h",
    "../src/a.c",
    "/usr/include/stdio.h",
    "/Users/%s/Library",
    "a/b/c.m",
  ];
  const found = {
    "failed at /work/My Kit/a.cc:12": "/work/My Kit/a.cc",
    "C:\\work\\kit\\b.cpp": "C:\\work\\kit\\b.cpp",
    "--prefix=/home/zoë/build --static": "/home/zoë/build",
    // Rust's strings run together.
    "index out of bounds/Users/ann/.cargo/lib.rscalled unwrap": "/Users/ann/.cargo/lib.rs",
  };
  const source = `const char *texts[] = { ${[...others, ...Object.keys(found)].map((text) => JSON.stringify(text)).join()} };`;
  const { buildPaths } = await sliceOf(await dir.object("texts.o", source));
  expect(buildPaths.map(({ path }) => path)).toEqual(Object.values(found).sort());
});

test("--strip-debug takes away the paths that were only in debug info", async () => {
  const library = await dir.library("libdebug.a", c("int api(void) { return 1; }", ["-g"]));
  expect((await sliceOf(library)).buildPaths).toContainEqual({
    path: dir.root,
    member: "libdebug.a@debug.o",
    foundIn: ["debug info"],
  });
  const { output } = await merge({ inputs: [library], output: dir.path("libout.a"), keep: ["api"], stripDebug: true });
  expect((await sliceOf(output)).buildPaths).toEqual([]);
});

test("Xcode's objects have Swift classes, and ask for Swift's libraries", async () => {
  const { classes, requestedLibraries } = await sliceOf(await asyncStorageXcframework(), {
    architectures: ["ios"],
    demangle: false,
  });
  expect(classes).toContainEqual(
    expect.objectContaining({ name: "SASBoolean", superclass: "SASNumber", isSwift: false }),
  );
  expect(classes).toContainEqual(expect.objectContaining({ name: expect.stringMatching(/^_TtC/), isSwift: true }));
  expect(requestedLibraries).toContainEqual(expect.objectContaining({ kind: "library", name: "swiftCore" }));
});
