import { readFile, utimes } from "node:fs/promises";
import { expect, test } from "vitest";
import { ARWELD_BIN, arweld } from "../support/arweld-command.js";
import { attempt, run } from "../support/command.js";
import { scratchDir } from "../support/scratch.js";

const COMMAND = `"${process.execPath}" "${ARWELD_BIN}" @args.rsp --depfile out.d -o out.a`;
const ODD = "odd $name #1: é=e";

const BUILDERS = [
  {
    tool: "make",
    file: "Makefile",
    rule: `out.a:\n\t${COMMAND}\n-include out.d\n`,
    isStale: async (cwd) => (await attempt("make", ["--question", "--no-builtin-rules"], { cwd })).status === 1,
  },
  {
    tool: "ninja",
    file: "build.ninja",
    rule: `rule merge\n  command = ${COMMAND}\n  depfile = out.d\nbuild out.a: merge\n`,
    isStale: async (cwd) => !(await run("ninja", ["-n"], { cwd })).includes("no work"),
  },
];

test.each(BUILDERS)(
  "$tool learns of every file that was read, however it is named",
  async ({ tool, file, rule, isStale }) => {
    const dir = await scratchDir();
    const member = await dir.object(`${ODD}/a.o`, "int a = 1;");
    const read = [
      member,
      await dir.archive("libthin.a", [member], { thin: true }),
      await dir.write("inputs.txt", "libthin.a"),
      await dir.write("api.txt", "a"),
      await dir.write("init.order", "*@a.o"),
      await dir.write("args.rsp", "--filelist inputs.txt --exported-symbols-list api.txt --order-file init.order"),
    ];
    await dir.write(file, rule);
    await run(tool, [], { cwd: dir.root });
    expect(await isStale(dir.root)).toBe(false);
    const now = Date.now() / 1000;
    for (const path of read) {
      await utimes(path, now + 1000, now + 1000);
      expect(await isStale(dir.root), path).toBe(true);
      await utimes(path, now - 1000, now - 1000);
    }
    expect(await isStale(dir.root)).toBe(false);
  },
);

const FOLDERS = [
  { folder: "R&D's", output: "out.a", input: "liba.a" },
  { folder: "a;b|c", output: "out.a", input: "liba.a" },
  { folder: "arch=arm64", output: "out.a", input: "../libs/liba.a" },
  { folder: "plain", output: "arch=arm64/out.a", input: "arch=arm64/liba.a" },
];

test.each(BUILDERS.flatMap((builder) => FOLDERS.map((names) => ({ ...builder, ...names }))))(
  "$tool settles in $folder, with $output from $input, and notices a change",
  async ({ tool, file, folder, output, input }) => {
    const dir = await scratchDir();
    const cwd = dir.path(folder);
    const library = await dir.library(`${folder}/${input}`, "int a = 1;");
    const command = `"${process.execPath}" "${ARWELD_BIN}" --depfile out.d -o ${output} ${input}`;
    const rule =
      tool === "make"
        ? `OUT = ${output}\n$(OUT):\n\t${command}\n-include out.d\n`
        : `rule merge\n  command = ${command}\n  depfile = out.d\nbuild ${output}: merge\n`;
    await dir.write(`${folder}/${file}`, rule);
    const wouldMerge = async () => (await run(tool, tool === "make" ? ["-n"] : ["-nv"], { cwd })).includes("--depfile");

    await run(tool, [], { cwd, env: { MAKELEVEL: undefined } });
    expect(await wouldMerge()).toBe(false);
    const later = Date.now() / 1000 + 1000;
    await utimes(library, later, later);
    expect(await wouldMerge()).toBe(true);
  },
);

test("an absolute output keeps the paths absolute, since the build may run elsewhere", async () => {
  const dir = await scratchDir();
  const library = await dir.library("R&D/liba.a", "int a = 1;");
  await arweld(["liba.a", "--depfile", "out.d", "-o", dir.path("out.a")], { cwd: dir.path("R&D") });
  expect(await readFile(dir.path("R&D/out.d"), "utf8")).toContain(`  ${library}\n`);
});

test("an xcframework depends on its headers", async () => {
  const dir = await scratchDir();
  await dir.library("liba.a", "int a = 1;");
  await dir.write("include/a.h", "extern int a;");
  await arweld(["liba.a", "--headers", "include", "--depfile", "out.d", "-o", "A.xcframework"], { cwd: dir.root });
  const [rule] = (await readFile(dir.path("out.d"), "utf8")).replaceAll("\\\n  ", "").split("\n");
  expect(rule.split(" ")).toEqual(
    expect.arrayContaining(["A.xcframework:", dir.path("liba.a"), dir.path("include/a.h")]),
  );
});

test("a name that Make would take for a recipe is refused", async () => {
  const dir = await scratchDir();
  const library = await dir.library("a;b.a", { "a.o": "int a = 1;" });
  const { status, stderr } = await arweld([library, "--depfile", "out.d", "-o", "out.a"], { cwd: dir.root });
  expect({ status, stderr }).toEqual({
    status: 1,
    stderr: expect.stringContaining('a depfile cannot hold a path with ";"'),
  });
});
