import { existsSync } from "node:fs";
import { readdir, readFile } from "node:fs/promises";
import { expect, test } from "vitest";
import { expectValidMachO, OUTPUT } from "../cli/command-line.js";
import { shell, SILENT, withLibrary } from "./shell.js";

const IN_DELETED_FOLDER = 'top=$PWD; mkdir gone; cd gone; rmdir "$top/gone";';
const LATIN1 = "$'caf\\xe9'";

test("a deleted working folder is no obstacle to absolute paths", async () => {
  const dir = await withLibrary();
  const job = `arweld -o "$top/${OUTPUT}" "$top/liba.a" --map "$top/map" --depfile "$top/deps" --force-load '**/liba.a@*' -k sdk_`;
  expect(await shell(dir, `${IN_DELETED_FOLDER} ${job}`)).toEqual(SILENT);
  await expectValidMachO(dir.path(OUTPUT));
});

test.each([
  '-o "$top/out.a" liba.a',
  '-o out.a "$top/liba.a"',
  '-o Sdk.xcframework "$top/liba.a"',
  '-o "$top/out.a" --map map "$top/liba.a"',
  'order create -o out "$top/liba.a" liba.a',
  "inspect liba.a",
])("in a deleted working folder, %s is an error of one line", async (args) => {
  const { status, stderr } = await shell(await withLibrary(), `${IN_DELETED_FOLDER} arweld ${args}`);
  expect(stderr).toMatch(/^arweld: error: .*no such file or directory.*\n$/);
  expect(status).toBe(1);
});

test.each([
  [`-o out.a ${LATIN1}.a`, "caf\ufffd.a"],
  [`-o ${LATIN1}.a liba.a`, "caf\ufffd.a"],
  [`-o ${LATIN1}.xcframework liba.a`, "caf\ufffd.xcframework"],
  [`-o out.a --map ${LATIN1}/map liba.a`, "caf\ufffd/map"],
  [`-o out.a --order-file ${LATIN1} liba.a`, "caf\ufffd"],
])("a path that is not UTF-8 is refused as such, and no other file is written: %s", async (args, place) => {
  const dir = await withLibrary();
  const { status, stderr } = await shell(dir, `arweld ${args}`);
  expect(stderr).toBe(
    `arweld: error: ${place}: the path is not valid UTF-8. Rename the file or folder, or run arweld inside that folder and give a relative path.\n`,
  );
  expect(status).toBe(1);
  expect((await readdir(dir.root)).sort()).toEqual([".build", "liba.a"]);
});

// A Mac's file systems take no such name.
if (process.platform === "linux") {
  test.each([`cd ${LATIN1}; in=.`, `ln -s ${LATIN1} link; in=link`])(
    "jobs run again and again in a folder whose name is not UTF-8: %s",
    async (enter) => {
      const script = `set -e; mkdir ${LATIN1}; cp liba.a ${LATIN1}; ${enter}; mkdir include; touch include/a.h
      for flag in --prelink --no-prelink; do
        arweld $flag -o $in/out.a --map $in/map --depfile $in/deps $in/liba.a
        arweld $flag -o $in/Sdk.xcframework --headers include $in/liba.a
      done
      arweld -o $in/again.a $in/Sdk.xcframework
      cmp $in/again.a $in/out.a
      # The depfile must name the input by a path that leads to it.
      cmp $in/liba.a "$(sed -n '$s/:$//p' $in/deps)"`;
      expect(await shell(await withLibrary(), script)).toEqual(SILENT);
    },
  );
}

test.each([
  ["a symbolic link to an input", "ln -s liba.a side", "--map side"],
  ["a hard link to an input", "ln liba.a side", "--depfile side"],
  ["an input, through a linked folder", "ln -s . here", "--map here/liba.a"],
  ["the file that an input links to", "cp liba.a side; ln -s side libc.a", "libc.a --map side"],
  ["a list that the job reads", "echo _sdk_open > list; ln -s list side", "--exported-symbols-list list --map side"],
  ["an output that is yet to be written", "ln -s . here", "--map here/out.a"],
  ["a link to that output", "ln -s out.a side", "--map side"],
  ["the other side file, yet to be written", "ln -s . here", "--map side --depfile here/side"],
  ["a stream into an input", ":", "--map /dev/stdout >> liba.a"],
  ["a stream into the other side file", ":", "--map /dev/stdout --depfile side > side"],
])("a side file cannot be %s", async (_, setUp, args) => {
  const dir = await withLibrary();
  const input = await readFile(dir.path("liba.a"));
  const { status, stderr } = await shell(dir, `${setUp}; arweld -o out.a liba.a ${args}`);
  expect(stderr).toMatch(/^arweld: error: --\w+: \S+ is another of this job's files\./);
  expect(status).toBe(2);
  expect(await readFile(dir.path("liba.a"))).toEqual(input);
  expect(existsSync(dir.path("out.a"))).toBe(false);
});

test("a side file cannot lie in the output folder by way of a link", async () => {
  const job = "arweld -o Sdk.xcframework liba.a";
  const { stderr } = await shell(
    await withLibrary(),
    `${job}; ln -s Sdk.xcframework/macos* link; ${job} --map link/map`,
  );
  expect(stderr).toContain("link/map lies in a folder that this job replaces");
});

test("names that differ only in case clash just where the file system ignores case", async () => {
  const dir = await withLibrary();
  const ignoresCase = existsSync(dir.path("LIBA.A"));
  const { status } = await shell(dir, "arweld -o out.a --map OUT.A --depfile LIBA.A liba.a");
  expect(status).toBe(ignoresCase ? 2 : 0);
  const written = ignoresCase ? [] : ["LIBA.A", "OUT.A", "out.a"];
  expect((await readdir(dir.root)).sort()).toEqual([".build", "liba.a", ...written].sort());
});

test("order create does not write over a library through a link", async () => {
  const script = "echo sdk_open > trace; ln -s liba.a link; arweld order create --profile trace -o link liba.a";
  expect((await shell(await withLibrary(), script)).stderr).toContain("link: the output is one of the libraries");
});
