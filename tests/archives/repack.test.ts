import { mkdir, readFile, rename, rm } from "node:fs/promises";
import { basename } from "node:path";
import { merge } from "arweld";
import { describe, expect, test } from "vitest";
import { expectValidMachO } from "../cli/command-line.js";
import { runApi } from "../order/announcing.js";
import { HOST_ELF } from "../support/elf/target.js";
import { validateElfLibrary } from "../support/elf/validator/index.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir, type ScratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { archiveIndex, memberNames } from "../support/symbols.js";
import { ON_MAC, runTool } from "../support/tools.js";
import { rawArchive } from "./raw-archive.js";

const API = "int part(void); int api(void) { return part() + 1; }";
const PART = "int part(void) { return 41; }";
const LONG_NAME = "a member with a rather long name.o";

// Only Linux links ELF programs.
describe.each(ON_MAC ? [MACOS_X86_64] : [MACOS_X86_64, HOST_ELF])("repacking for $triple", (target) => {
  const darwin = target.archiveFormat === "darwin";
  const prefix = darwin ? "_" : "";

  async function repack(dir: ScratchDir, inputs: string[], options = {}): Promise<string> {
    const output = dir.path("libmerged.a");
    expect(await merge({ inputs, output, ...options })).toMatchObject({ mode: "repack", diagnostics: [] });
    if (darwin) await expectValidMachO(output);
    else expect(await validateElfLibrary(output, { repacked: true })).toEqual([]);
    return output;
  }

  test.each(["gnu", "bsd", "darwin"] as const)("a %s archive becomes one of the members' own kind", async (format) => {
    const dir = await scratchDir(target);
    const output = await repack(dir, [await dir.library("liba.a", { "api.o": API, [LONG_NAME]: PART }, { format })]);
    expect(await memberNames(output)).toEqual(["api.o", LONG_NAME]);
    expect(await runApi(dir, output)).toBe("42");
  });

  test("members keep their bytes and the command line's order", async () => {
    const dir = await scratchDir(target);
    const [z, a] = [await dir.object("z.o", API), await dir.object("a.o", PART)];
    const output = await repack(dir, [await dir.archive("libz.a", [z]), a]);
    expect(await memberNames(output)).toEqual(["z.o", "a.o"]);
    await mkdir(dir.path("unpacked"));
    await runTool("llvm-ar", ["x", output], { cwd: dir.path("unpacked") });
    for (const file of [z, a])
      expect(await readFile(dir.path("unpacked", basename(file)))).toEqual(await readFile(file));
  });

  test("members of one name are all kept", async () => {
    const dir = await scratchDir(target);
    const first = await dir.library("liba.a", [
      ["util.o", "int b(void), c(void); int api(void) { return b() + c(); }"],
      ["util.o", "int b(void) { return 40; }"],
    ]);
    const second = await dir.library("libb.a", { "util.o": "int c(void) { return 2; }", "util-2.o": "int d = 1;" });
    const output = await repack(dir, [first, second]);
    const repeats = darwin ? ["util-3.o", "util-4.o"] : ["util.o", "util.o"];
    expect(await memberNames(output)).toEqual(["util.o", ...repeats, "util-2.o"]);
    expect(await runApi(dir, output)).toBe("42");
  });

  test("the index lists every kind of definition, and nothing else", async () => {
    const dir = await scratchDir(target);
    const source = `int common; _Thread_local int local_to_thread = 1; __attribute__((weak)) int weak = 1;
      __attribute__((visibility("hidden"))) int hidden = 1;
      extern int imported; static int own; int *strong[] = {&imported, &own};`;
    const output = await repack(dir, [await dir.library("liba.a", c(source, ["-fcommon"]), { index: false })]);
    const expected = ["common", "hidden", "local_to_thread", "strong", "weak"].map((name) => prefix + name);
    expect((await archiveIndex(output)).map(({ name }) => name).sort()).toEqual(expected);
  });

  test("a common symbol alone in its member can be linked to", async () => {
    const dir = await scratchDir(target);
    const members = { "api.o": "extern int x; int api(void) { return x + 42; }", "x.o": c("int x;", ["-fcommon"]) };
    expect(await runApi(dir, await repack(dir, [await dir.library("liba.a", members)]))).toBe("42");
  });

  test("the first definition of a name stays the one that a linker finds", async () => {
    const dir = await scratchDir(target);
    const first = await dir.library("libz.a", "int api(void) { return 1; }");
    const second = await dir.library("liba.a", "int api(void) { return 2; }");
    expect(await runApi(dir, await repack(dir, [first, second]))).toBe("1");
  });

  test("a library that is named twice goes in once", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("liba.a", PART);
    expect(await memberNames(await repack(dir, [library, `${dir.root}/./liba.a`]))).toEqual(["a.o"]);
  });

  test("a thin archive's members are found from its own folder, and embedded", async () => {
    const dir = await scratchDir(target);
    await dir.object("old/objects/api.o", API);
    await dir.object("old/lib/part.o", PART);
    await runTool("llvm-ar", ["--format=gnu", "qcT", "lib/liba.a", "objects/api.o", "lib/part.o"], {
      cwd: dir.path("old"),
    });
    await rename(dir.path("old"), dir.path("new"));
    const output = await repack(dir, [dir.path("new/lib/liba.a")]);
    await rm(dir.path("new"), { recursive: true });
    expect(await memberNames(output)).toEqual(["api.o", "part.o"]);
    expect(await runApi(dir, output)).toBe("42");
  });

  test("the members of an archive inside another are used", async () => {
    const dir = await scratchDir(target);
    const inner = await readFile(await dir.library("inner.a", { "part.o": PART }));
    const api = await readFile(await dir.object("api.o", API));
    const outer = await dir.write(
      "outer.a",
      rawArchive([
        ["api.o/", api],
        ["inner.a/", inner],
      ]),
    );
    const output = await repack(dir, [outer]);
    expect(await memberNames(output)).toEqual(["api.o", "part.o"]);
    expect(await runApi(dir, output)).toBe("42");
  });

  test.each(["bin/x.o", "../x.o", "ü+@ #1.o"])("a member may be named %s", async (name) => {
    const dir = await scratchDir(target);
    const object = await readFile(await dir.object("api.o", API + PART));
    const output = await repack(dir, [
      await dir.write(
        "liba.a",
        rawArchive([
          ["//", `${name}/\n`],
          ["/0", object],
        ]),
      ),
    ]);
    expect(await memberNames(output)).toEqual([name]);
    expect(await runApi(dir, output)).toBe("42");
  });

  test("an old index that was archived as a file is dropped", async () => {
    const dir = await scratchDir(target);
    const object = await readFile(await dir.object("api.o", API + PART));
    const input = await dir.write(
      "liba.a",
      rawArchive([
        ["__.SYMDEF/", Buffer.alloc(8)],
        ["api.o/", object],
      ]),
    );
    expect(await memberNames(await repack(dir, [input]))).toEqual(["api.o"]);
  });

  test("a bitcode member is kept, with its symbols indexed", async () => {
    const dir = await scratchDir(target);
    const output = await repack(dir, [await dir.library("liba.a", { "api.o": API, "lto.o": c(PART, ["-flto"]) })]);
    expect(await archiveIndex(output)).toContainEqual({ name: `${prefix}part`, member: "lto.o" });
    expect(await runApi(dir, output)).toBe("42");
  });

  test("--exclude leaves members out", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("liba.a", { "api.o": API, "test_a.o": "int a;", "test_b.o": "int b;" });
    expect(await memberNames(await repack(dir, [library], { exclude: ["*@test_*"] }))).toEqual(["api.o"]);
  });
});
