import { merge } from "arweld";
import { afterAll, describe, expect, test } from "vitest";
import { run } from "../support/command.js";
import { HOST_ELF } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { archiveIndex, memberNames } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

const dir = await scratchDir(HOST_ELF, afterAll);
const output = dir.path("out.a");
const mingw = (name, ...args) => runTool(`x86_64-w64-mingw32-${name}`, args, { cwd: dir.root });
const paths = (names) => names.map((name) => dir.path(name));

describe.each([
  ["MinGW", "x86_64-w64-mingw32"],
  ["ELF", HOST_ELF.triple],
])("GCC's LTO objects for %s", (system, triple) => {
  const gnu = (name, ...args) => runTool(`${triple}-${name}`, args, { cwd: dir.root });
  const namesIn = async (library) => (await archiveIndex(library)).map(({ name }) => name).sort();

  test.each(["-fno-fat-lto-objects", "-ffat-lto-objects"])("are indexed as gcc-ar would, with %s", async (flag) => {
    await dir.write(
      "sdk.c",
      `int tentative; int imported(void); static int own = 40; __attribute__((weak)) int weak(void) { return 1; }
      int sdk_with_a_long_name(void) { return own++ + imported() + tentative; }`,
    );
    await dir.write(
      "main.c",
      `int printf(const char *, ...), sdk_with_a_long_name(void), weak(void); int imported(void) { return 1; }
      int main(void) { printf("%d", sdk_with_a_long_name() + weak()); }`,
    );
    await gnu("gcc", "-O2", "-g", "-flto", flag, "-fcommon", "-c", "sdk.c");
    const [plugged, plain] = [`${system}${flag}.a`, `${system}${flag}-plain.a`];
    await gnu("gcc-ar", "rcs", plugged, "sdk.o");
    await dir.archive(plain, [dir.path("sdk.o")]);
    const expected = await namesIn(dir.path(plugged));
    expect(expected).toEqual(["sdk_with_a_long_name", "tentative", "weak"]);
    for (const input of [plugged, plain, "sdk.o"]) {
      expect((await merge({ inputs: [dir.path(input)], output })).diagnostics).toEqual([]);
      // The machine code of a fat object has helper symbols of its own.
      expect((await namesIn(output)).filter((name) => !name.includes("."))).toEqual(expected);
    }
    await gnu("gcc", "main.c", output, "-o", "program.exe");
    if (system === "ELF") expect(await run(dir.path("program.exe"), [])).toBe("42");
  });
});

describe("import libraries", () => {
  let count = 0;

  /** `how` is "short" for Microsoft's form, "ld" for what GNU ld writes beside a DLL, or the start of dlltool's names. */
  async function importLibrary(dll, how, names = [`${dll}_one`, `${dll}_two`]) {
    const library = `${++count}/lib${dll}.a`;
    const definition = await dir.write(`${count}/x.def`, `LIBRARY ${dll}.dll\nEXPORTS\n${names.join("\n")}\n`);
    const inFolder = { cwd: dir.path(String(count)) };
    const args = ["-d", definition, "-l", `lib${dll}.a`];
    if (how === "short") await runTool("llvm-dlltool", ["-m", "i386:x86-64", ...args], inFolder);
    else if (how !== "ld") await runTool("x86_64-w64-mingw32-dlltool", ["-t", how, ...args], inFolder);
    else {
      const source = await dir.write("dll.c", names.map((name) => `void ${name}(void) {}`).join("\n"));
      await mingw("gcc", "-shared", "-nostdlib", "-Wl,-e,0", source, "-o", `${dll}.dll`, `-Wl,--out-implib,${library}`);
    }
    return library;
  }

  /** What a program that calls `names` imports, as "dll:name", for GNU ld and for lld. */
  async function imports(names) {
    const calls = names.map((name) => `void ${name}(void); ${name}();`).join(" ");
    await mingw("gcc", "-c", await dir.write("start.c", `void start(void) { ${calls} }`));
    const results: string[][] = [];
    for (const linker of ["x86_64-w64-mingw32-ld", "ld.lld"]) {
      await runTool(linker, ["-m", "i386pep", "-e", "start", "start.o", output, "-o", "app.exe"], { cwd: dir.root });
      const tables = (await runTool("llvm-readobj", ["--coff-imports", dir.path("app.exe")])).split("Name: ").slice(1);
      const entries = (table) =>
        [...table.matchAll(/Symbol: (\w+)/g)].map(([, name]) => `${table.split(".")[0]}:${name}`);
      results.push(tables.flatMap(entries).sort());
    }
    return results;
  }

  test.each([
    ["the same names", { alpha: "d", beta: "d" }],
    ["names that interleave", { alpha: "d", beta: "ds" }],
    ["names around a short library's", { alpha: "d", dinput: "short" }],
    ["short members", { alpha: "short", beta: "short" }],
    ["every form", { alpha: "d", beta: "d", gamma: "i", import2: "short", delta: "ld" }],
  ])("with %s import each function from its own DLL", async (_, forms) => {
    const inputs: string[] = [];
    for (const [dll, how] of Object.entries(forms)) inputs.push(await importLibrary(dll, how));
    expect((await merge({ inputs: paths(inputs), output })).diagnostics).toEqual([]);
    const wanted = ["one", "two"].flatMap((n) => Object.keys(forms).map((dll) => `${dll}:${dll}_${n}`));
    expect(await imports(wanted.map((entry) => entry.split(":")[1]))).toEqual([wanted.toSorted(), wanted.toSorted()]);
  });

  test("of two versions of one DLL share its table", async () => {
    const inputs = [await importLibrary("alpha", "x"), await importLibrary("alpha", "d", ["alpha_one", "alpha_new"])];
    expect((await merge({ inputs: paths(inputs), output })).diagnostics).toEqual([]);
    const wanted = ["alpha:alpha_new", "alpha:alpha_two"];
    expect(await imports(["alpha_new", "alpha_two"])).toEqual([wanted, wanted]);
  });

  test("keep names that sort well, such as those of an earlier merge", async () => {
    const inputs = paths([await importLibrary("alpha", "a"), await importLibrary("beta", "b")]);
    await merge({ inputs, output });
    expect(await memberNames(output)).toEqual((await Promise.all(inputs.map(memberNames))).flat());
    const earlier = dir.path("earlier.a");
    await merge({ inputs: [...inputs, dir.path(await importLibrary("gamma", "a"))], output: earlier });
    await merge({ inputs: [earlier], output });
    expect(await memberNames(output)).toEqual(await memberNames(earlier));
  });
});
