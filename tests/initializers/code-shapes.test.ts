// The sanitizer's programs again, as other compilers and processors shape them.
import { checkOrder } from "arweld";
import { describe, expect, test } from "vitest";
import { compileOnlyTarget, linuxTarget } from "../support/elf/target.js";
import { appleTarget, MACOS_ARM64, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import type { Target } from "../support/target.js";
import { ON_MAC } from "../support/tools.js";
import { CASES } from "./programs.js";
import { libraryOf, titled } from "./targets.js";

const build = (target: Target, flags: string) => ({ ...titled(target), flags });
const BUILDS = [
  build(MACOS_X86_64, "-O2 -mavx2"),
  // -O3 puts a file's static variables in one block with one symbol.
  build(MACOS_ARM64, "-O3"),
  build(appleTarget("arm64e-apple-ios15"), "-O0"),
  ...(ON_MAC
    ? []
    : [
        build(linuxTarget("x86_64", { compiler: "gcc" }), "-O2 -fno-pic"),
        // GCC reaches static variables from section anchors here.
        build(linuxTarget("aarch64", { compiler: "gcc" }), "-O2"),
      ]),
];

// The standard library's headers would take most of the time, and the sanitizer's test compiles them.
const QUICK_CASES = CASES.filter(({ sources }) => !Object.values(sources).join().includes("#include"));

test("where instructions are not decoded, a destructor is still no use", async () => {
  const { sources } = CASES.find(({ name }) => name === "a destructor that reads a later global")!;
  const library = await libraryOf(await scratchDir(compileOnlyTarget("i686-linux-android21")), "lib.a", sources);
  expect((await checkOrder({ inputs: [library] })).slices).toMatchObject([{ initializerCount: 2, findings: [] }]);
});

describe.each(BUILDS)("$title $flags", ({ target, flags }) => {
  test.each(QUICK_CASES)("$name", async ({ sources, check }) => {
    const library = await libraryOf(await scratchDir(target), "lib.a", sources, flags.split(" "));
    const [{ findings }] = (await checkOrder({ inputs: [library], allLoad: true, demangle: false })).slices;
    expect(findings).toHaveLength(check ? 1 : 0);
  });
});
