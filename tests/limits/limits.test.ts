import { mkdir, readFile, symlink, truncate } from "node:fs/promises";
import { merge } from "arweld";
import { afterAll, expect, test } from "vitest";
import { rawArchive } from "../archives/raw-archive.js";
import { expectError, succeeds } from "../cli/command-line.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { refusal } from "../toolchain/tool-runs.js";

const dir = await scratchDir(MACOS_X86_64, afterAll);
const object = await readFile(await dir.object("api.o", "int api = 1;"));
const LONGEST_LINE = 2 ** 21;

test("archives nest 16 deep, and no deeper", async () => {
  let archive = rawArchive([["api.o/", object]]);
  for (let depth = 1; depth < 16; depth++) archive = rawArchive([["in.a/", archive]]);
  await succeeds(dir, await dir.write("deep.a", archive));
  await dir.write("deeper.a", rawArchive([["in.a/", archive]]));
  expect(await refusal(dir, "out.a", ["deeper.a"])).toContain("archives are nested more than 16 deep");
});

test("a thin archive that lists itself is refused", async () => {
  await dir.write("self.a", `!<thin>\n${rawArchive([["self.a/", ""]]).subarray(8)}`);
  expect(await refusal(dir, "out.a", ["self.a"])).toContain("archives are nested more than 16 deep");
});

test("a member's name may have 4096 bytes", async () => {
  const named = (size: number) => rawArchive([[`#1/${size}`, Buffer.concat([Buffer.alloc(size, "n"), object])]]);
  await succeeds(dir, "--prelink", await dir.write("long.a", named(4096)));
  await dir.write("longer.a", named(4097));
  expect(await refusal(dir, "out.a", ["longer.a"])).toContain("claims a name of 4097 bytes");
});

test("a member of 4 GiB is refused unread", async () => {
  await truncate(await dir.write("huge.o", object), 2 ** 32);
  expect(await refusal(dir, "out.a", ["huge.o"])).toMatch(/^huge.o: the member is 4 GiB or larger/);
});

test.each(
  [
    ["--order-file=", "\n".repeat(2 ** 21 + 1), "big: the order file is over 64 MiB or 2097152 lines"],
    [
      "--version-script=",
      `\n${"a".repeat(LONGEST_LINE + 1)}`,
      "big:2: the version script has a line of more than 2097152",
    ],
    ["@", `${"a ".repeat(2 ** 19)}\n`.repeat(2), "big: there are more than 4096 response files, or 1048576 words"],
  ].map(([option, text, message]) => ({ option, text, message })),
)("$message", async ({ option, text, message }) => {
  await dir.write("big", text);
  expect(await refusal(dir, "out.a", [`${option}big`, "api.o"])).toContain(message);
});

test.each([
  ["--version-script=", "{ WORD"],
  ["--section-order-file=", ".text : { *(WORD"],
  ["@", '"WORD'],
])("the longest line of %sFILE does not overflow the stack", async (option, line) => {
  await dir.write("long", line.replace("WORD", "a".repeat(LONGEST_LINE - 20)));
  expect(await refusal(dir, "out.a", [`${option}long`, "api.o"])).toMatch(/^long:1: /);
});

test("an Info.plist may have 1 MiB", async () => {
  await dir.write("Big.xcframework/Info.plist", " ".repeat(2 ** 20 + 1));
  const remedy = "Pass the static libraries in the bundle by their own paths.";
  await expectError(dir, ["Big.xcframework"], `Big.xcframework/Info.plist: it is larger than 1 MiB. ${remedy}`);
});

test("headers that links multiply are refused", async () => {
  await dir.write("tree/3/a.h", "");
  for (const level of [0, 1, 2]) {
    await mkdir(dir.path(`tree/${level}`));
    for (let i = 0; i < 40; i++) await symlink(`../${level + 1}`, dir.path(`tree/${level}/${i}`));
  }
  const job = { inputs: [dir.path("api.o")], headers: dir.path("tree/0"), output: dir.path("Sdk.xcframework") };
  await expect(merge(job)).rejects.toMatchObject({
    code: "limit-exceeded",
    reason: "the headers are more than 100000 files and folders",
  });
});
