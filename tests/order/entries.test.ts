import { afterAll, expect, test } from "vitest";
import { expectError, OUTPUT, succeeds } from "../cli/command-line.js";
import { merged } from "../support/macho/merged.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { memberNames } from "../support/symbols.js";

const dir = await scratchDir(MACOS_X86_64, afterAll);
const inputs = [
  await dir.library("core/liba.a", { "z.o": "int z;", "init.o": "int init;", "a.o": "int a;" }),
  await dir.library("vendor/liba.a", { "init.o": "int vendor;" }),
  await dir.library("lib v@2.a", { "é @[1].o": "int odd;", "b.o": "int b;" }),
  await dir.object("loose.o", "int loose;"),
];
const ODD = "lib v@2.a@é @[1].o";

async function firstMember(contents: string | Buffer): Promise<string> {
  const { report } = await merged(dir, inputs, { orderFile: await dir.write("init.order", contents) });
  expect(report.diagnostics).toEqual([]);
  return report.slices[0].members[0].replace(`${dir.root}/`, "");
}

test.each([
  ["vendor/liba.a@init.o", "vendor/liba.a@init.o"],
  ["core/liba.a@init.o", "core/liba.a@init.o"],
  ["/built/elsewhere/liba.a@z.o", "core/liba.a@z.o"],
  ["*@{z,y}.o", "core/liba.a@z.o"],
  ["loose.o", "loose.o"],
  [ODD, ODD],
])("the entry %s", async (entry, member) => {
  expect(await firstMember(entry)).toBe(member);
});

test.each([
  ["a BOM", `\ufeff${ODD}\n`],
  ["UTF-16", Buffer.from(`\ufeff${ODD}\r\n`, "utf16le")],
  ["CR", `# first\r${ODD}\rloose.o\r`],
  ["NFD", ODD.normalize("NFD")],
  ["spaces around entries", ` \t${ODD}  \n`],
])("a file with %s reads the same", async (_, contents) => {
  expect(await firstMember(contents)).toBe(ODD);
});

test("--no-prelink repacks in the listed order, then by name", async () => {
  await dir.write("z.order", "liba.a@z.o\n");
  await succeeds(dir, "--no-prelink", "--order-file", "z.order", "loose.o", "core/liba.a");
  expect(await memberNames(dir.path(OUTPUT))).toEqual(["z.o", "a.o", "init.o", "loose.o"]);
});

test("an entry that matches nothing is a warning with its line and the nearest name", async () => {
  await dir.write("typo.order", "# first\nliba.a@inti.o\n");
  expect(await succeeds(dir, "--order-file", "typo.order", "core/liba.a")).toBe(
    'arweld: warning: typo.order:2: "liba.a@inti.o" matches no member; the nearest is "liba.a@init.o". ' +
      "Correct the entry or remove it.\n",
  );
});

test("a missing order file is an error", async () => {
  await expectError(
    dir,
    ["--order-file", "none.order", "core/liba.a"],
    "none.order: cannot read the order file: no such file or directory. Check the path and the file's permissions.",
  );
});
