import { readFile } from "node:fs/promises";
import { merge } from "arweld";
import { describe, expect, test } from "vitest";
import { run } from "../support/command.js";
import { HOST_ELF } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { archiveIndex, memberNames } from "../support/symbols.js";
import { ON_MAC, runTool } from "../support/tools.js";
import { rawArchive } from "./raw-archive.js";

const MAIN = `int printf(const char *, ...), api(void); int main(void) { printf("%d", api()); }`;

// A Mac has no GNU toolchain for its own programs.
describe.runIf(!ON_MAC)("beside GNU's tools", () => {
  async function setUp() {
    const dir = await scratchDir(HOST_ELF);
    await dir.object("api.o", "int part(void); int api(void) { return part() + 1; }");
    await dir.object("a_part_with_a_long_name.o", "int part(void) { return 41; }");
    await dir.write("main.c", MAIN);
    const output = dir.path("libmerged.a");
    const gnu = (name: string, ...args: string[]) => runTool(name, args, { cwd: dir.root });
    const repack = (...inputs: string[]) => merge({ inputs: inputs.map((name) => dir.path(name)), output });
    const linkAndRun = async () => {
      await gnu("gcc", "-fuse-ld=bfd", "main.c", output, "-o", "program");
      return run(dir.path("program"), []);
    };
    return { dir, output, gnu, repack, linkAndRun };
  }

  test("a thin archive that reaches into one of 5,000 members is read", async () => {
    const { dir, gnu, repack } = await setUp();
    const object = await readFile(dir.path("api.o"));
    await dir.write("inner.a", rawArchive(Array.from({ length: 5000 }, (_, i) => [`m${i}.o/`, object])));
    await gnu("ar", "qcST", "thin.a", "inner.a");
    expect((await repack("thin.a")).slices[0].members).toHaveLength(5000);
  });

  test("ar lists the output without times or owners, and ld links it", async () => {
    const { output, gnu, repack, linkAndRun } = await setUp();
    await gnu("ar", "qcU", "liba.a", "a_part_with_a_long_name.o", "api.o");
    await repack("liba.a");
    const listing = await runTool("ar", ["tv", output], { env: { TZ: "UTC", LC_ALL: "C" } });
    expect(listing.replace(/ +\d+ Jan/g, " Jan")).toBe(
      "rw-r--r-- 0/0 Jan  1 00:00 1970 a_part_with_a_long_name.o\nrw-r--r-- 0/0 Jan  1 00:00 1970 api.o\n",
    );
    expect(await linkAndRun()).toBe("42");
  });

  test("the index is the one that ranlib writes", async () => {
    const { output, gnu, repack } = await setUp();
    await repack("api.o", "a_part_with_a_long_name.o");
    const ours = await gnu("nm", "--print-armap", output);
    await gnu("ranlib", output);
    expect(ours).toContain("part in a_part_with_a_long_name.o");
    expect(ours).toBe(await gnu("nm", "--print-armap", output));
  });

  test("a thin archive that points into another archive is read", async () => {
    const { output, gnu, repack, linkAndRun } = await setUp();
    await gnu("ar", "qc", "inner.a", "a_part_with_a_long_name.o");
    await gnu("ar", "qcT", "thin.a", "api.o", "inner.a");
    await repack("thin.a");
    expect(await memberNames(output)).toEqual(["api.o", "a_part_with_a_long_name.o"]);
    expect(await linkAndRun()).toBe("42");
  });

  test("a member that is no object is carried, and its odd size disturbs nothing", async () => {
    const { dir, output, gnu, repack, linkAndRun } = await setUp();
    await dir.write(
      "liba.a",
      rawArchive([
        ["notes.txt/", "odd"],
        ["api.o/", await readFile(dir.path("api.o"))],
      ]),
    );
    await repack("liba.a", "a_part_with_a_long_name.o");
    expect(await gnu("ar", "p", output, "notes.txt")).toBe("odd");
    expect(await linkAndRun()).toBe("42");
  });

  test("a GCC LTO member keeps its entries in the index", async () => {
    const { output, gnu, repack, linkAndRun } = await setUp();
    await gnu("gcc", "-flto", "-c", "a_part_with_a_long_name.c", "-o", "lto.o");
    await gnu("gcc-ar", "qcs", "liba.a", "lto.o");
    await repack("api.o", "liba.a");
    expect(await archiveIndex(output)).toContainEqual({ name: "part", member: "lto.o" });
    expect(await linkAndRun()).toBe("42");
  });
});
