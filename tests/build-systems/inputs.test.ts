import { copyFile, readFile } from "node:fs/promises";
import { afterAll, beforeAll, expect, test } from "vitest";
import { expectError, OUTPUT, succeeds } from "../cli/command-line.js";
import { arweld } from "../support/arweld-command.js";
import { type ScratchDir, scratchDir } from "../support/scratch.js";
import { memberNames } from "../support/symbols.js";

const dir: ScratchDir = await scratchDir(undefined, afterAll);

beforeAll(async () => {
  await Promise.all([
    dir.library("liba.a", "int a(void) { return 1; }"),
    dir.library("libb.a", "int b(void) { return 2; }"),
    dir.library("first/libz.a", { "first.o": "int z(void) { return 3; }" }),
    dir.library("second/libz.a", { "second.o": "int z(void) { return 4; }" }),
    dir.library("my libs/libcaf\u00e9.a", { "cafe.o": "int cafe(void) { return 5; }" }),
  ]);
  await copyFile(dir.path("libb.a"), dir.path("@b.a"));
  await copyFile(dir.path("libb.a"), dir.path("help"));
});

async function merged(...args: string[]) {
  expect(await succeeds(dir, ...args)).toBe("");
  return memberNames(dir.path(OUTPUT));
}

test.each([
  ["liba.a -lz libb.a -Lfirst -L second", ["a.o", "first.o", "b.o"]],
  ["-L missing -L second -L first -l z -L. -l:liba.a", ["second.o", "a.o"]],
  ["liba.a first/libz.a --remap-inputs first/*=second/libz.a", ["a.o", "second.o"]],
  ["liba.a libb.a -Lfirst -lz --remap-inputs=*libz.a=/dev/null --remap-inputs liba.a=/dev/null", ["b.o"]],
  ["liba.a help", ["a.o", "b.o"]],
  ["liba.a -- @b.a", ["a.o", "b.o"]],
])("arweld %s", async (line, members) => {
  expect(await merged(...line.split(" "))).toEqual(members);
});

test.each([
  ["an equals sign", "first/*=second/libz.a\nlibb.a=/dev/null\n"],
  ["white space", "  first/libz.a \t second/libz.a\r\n*b.a /dev/null"],
  ["comments", "# vendored\n\nfirst/* = second/libz.a # newer\nlibb.a=NUL#unused\n#liba.a=/dev/null\n"],
  ["two matches, of which the first counts", "first/*=second/libz.a\n*z.a=liba.a\nlibb.a=/dev/null\n"],
])("a file of remappings with %s", async (_, text) => {
  await dir.write("inputs.remap", text);
  const line = "liba.a libb.a -Lfirst -lz --remap-inputs-file inputs.remap --remap-inputs libb.a=first/libz.a";
  expect(await merged(...line.split(" "), "--depfile", "out.d")).toEqual(["a.o", "second.o"]);
  expect(await readFile(dir.path("out.d"), "utf8")).toContain("inputs.remap");
});

test("a file list takes its place among the inputs", async () => {
  await dir.write("inputs.txt", "# vendored\r\n  my libs/libcafe\u0301.a \r\nlibb.a");
  await dir.write("names.txt", "libz.a\n");
  const members = await merged("--filelist", "inputs.txt", "liba.a", "--filelist", "names.txt,second");
  expect(members).toEqual(["cafe.o", "b.o", "a.o", "second.o"]);
});

test.each([
  ["double quotes", 'liba.a "my libs/libcaf\u00e9.a"'],
  ["single quotes", "liba.a\n'my libs'/libcaf\u00e9.a\n"],
  ["a backslash", "\tliba.a   my\\ libs/libcaf\u00e9.a"],
  ["UTF-16, CR and NFD", Buffer.from('\ufeffliba.a\r"my libs/libcafe\u0301.a"\r', "utf16le")],
])("a response file with %s", async (_, contents) => {
  await dir.write("args.rsp", contents);
  expect(await merged("@args.rsp", "libb.a")).toEqual(["a.o", "cafe.o", "b.o"]);
});

test("response files nest, hold options, and leave a regex's backslashes and a value's @ alone", async () => {
  await succeeds(dir, "-k", "^a$", "liba.a", "libb.a");
  const expected = await readFile(dir.path(OUTPUT));
  await dir.write("outer.rsp", "@inner.rsp libb.a -k");
  await dir.write("inner.rsp", "-k \\Aa\\z liba.a");
  await succeeds(dir, "@outer.rsp", "@never|^a$");
  expect(await readFile(dir.path(OUTPUT))).toEqual(expected);
});

test.each([
  [
    "-lq -Lfirst -Lsecond",
    "-lq: there is no libq.a in first or second. Name the library's folder with -L; the system's folders are not searched. If the app is to link it, add --leave-to-app q.",
    1,
  ],
  [
    "@none.rsp",
    "none.rsp: cannot read the response file: no such file or directory. Check the path and the file's permissions.",
    1,
  ],
  [
    "@open.rsp",
    'open.rsp:2: the quote " is not closed on this line. Close it, or put a backslash before it if it is part of a name.',
    1,
  ],
  ["@loop.rsp", "loop.rsp: response files are nested more than 16 deep. Check that none names itself.", 1],
  ["@fan0.rsp", /there are more than 4096 response files/, 1],
  [
    "--filelist /dev/zero",
    "/dev/zero: the file list is over 64 MiB or 2097152 lines. Check that this is the right file.",
    1,
  ],
  [
    "liba.a --remap-inputs liba.a",
    "--remap-inputs 'liba.a': this is not of the form A=B. To drop A, write A=/dev/null.",
    2,
  ],
  ["liba.a --keep-symbol a", 'there is no option "--keep-symbol". Did you mean --keep-symbols?', 2],
  ["liba.a --keep=a", 'there is no option "--keep". Did you mean --keep-symbols?', 2],
  ["liba.a -order-file x", 'there is no option "-order-file". Did you mean --order-file?', 2],
  [
    "liba.a --remap-inputs-file bad.remap",
    /^arweld: error: bad.remap:2: "my libs.libb.a=liba.a" is not of the form/,
    1,
  ],
  ["liba.a --all_load", 'there is no option "--all_load". Did you mean --all-load?', 2],
])("arweld %s is refused", async (line, message, status) => {
  await dir.write("open.rsp", `liba.a\n"libb.a${"\\".repeat(201)}"\n`);
  await dir.write("bad.remap", "# a space\nmy libs/libb.a=liba.a\n");
  await dir.write("loop.rsp", "@loop.rsp");
  for (let i = 0; i < 9; i++) await dir.write(`fan${i}.rsp`, i < 8 ? `@fan${i + 1}.rsp `.repeat(50) : "");
  if (typeof message === "string") return expectError(dir, line.split(" "), message, status);
  expect(await arweld(line.split(" "), { cwd: dir.root })).toMatchObject({
    status,
    stderr: expect.stringMatching(message),
  });
});
