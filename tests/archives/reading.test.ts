import { mkdir, readFile, rm } from "node:fs/promises";
import { merge } from "arweld";
import { afterAll, describe, expect, test } from "vitest";
import { expectError, expectValidMachO, succeeds } from "../cli/command-line.js";
import { runApi } from "../order/announcing.js";
import { merged } from "../support/macho/merged.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { memberNames } from "../support/symbols.js";
import { runTool } from "../support/tools.js";
import { rawArchive } from "./raw-archive.js";

const dir = await scratchDir(MACOS_X86_64, afterAll);
const objectPath = await dir.object("api.o", "int api(void) { return 42; }");
const object = await readFile(objectPath);
const whole = rawArchive([["api.o/", object]]);
const DAMAGED = "The file is damaged or cut short: rebuild it or fetch it again.";

describe.each([false, true])("with prelink: %s", (prelink) => {
  test.each([
    ["a member at 4 mod 8", whole],
    ["a member at 2 mod 8", rawArchive([["#1/6", Buffer.concat([Buffer.from("api.o\0"), object])]])],
    ["newlines after the last member", Buffer.concat([whole, Buffer.from("\n\n")])],
  ])("an archive with %s is read", async (_, bytes) => {
    const output = dir.path("libmerged.a");
    await merge({ inputs: [await dir.write("liba.a", bytes)], output, prelink });
    await expectValidMachO(output);
    expect(await runApi(dir, output)).toBe("42");
  });

  test("an empty archive beside others adds nothing", async () => {
    const { report } = await merged(dir, [await dir.write("libempty.a", rawArchive([])), objectPath], { prelink });
    expect(report.slices[0].members).toEqual(["api.o"]);
  });

  test("an archive that is cut short anywhere is refused", async () => {
    for (let size = 9; size < whole.length; size += 13) {
      const inputs = [await dir.write("libcut.a", whole.subarray(0, size))];
      await expect(merge({ inputs, output: dir.path("never.a"), prelink })).rejects.toMatchObject({
        code: "malformed-input",
      });
    }
  });
});

test("a prelink leaves out a member that is no object, and says so", async () => {
  await dir.write(
    "libstray.a",
    rawArchive([
      ["._api.o/", "\0\x05\x16\x07"],
      ["api.o/", object],
    ]),
  );
  expect(await succeeds(dir, "--prelink", "libstray.a")).toBe(
    "arweld: note: these members cannot be linked, and are left out since no symbol leads to them: " +
      "libstray.a@._api.o (not an object file). " +
      "If one must be in, build it as a native object; --exclude silences this note.\n",
  );
});

test("a repack warns of bitcode that no index describes", async () => {
  // With no target, LLVM writes no symbol table.
  await runTool("llvm-as", [await dir.write("lto.ll", "@lto = global i32 1\n"), "-o", dir.path("lto.o")]);
  expect(await succeeds(dir, "api.o", "lto.o")).toBe(
    "arweld: warning: lto.o: it is LLVM bitcode and no index lists its symbols, so a linker will not find them in " +
      "the output. Put it in an archive with an index first (llvm-ar or gcc-ar).\n",
  );
  expect(await memberNames(dir.path("libout.a"))).toEqual(["api.o", "lto.o"]);
});

test.each([
  [
    "an archive with no members",
    rawArchive([]),
    "bad.a: there is no member to merge. Check that the inputs are not empty, and that --exclude leaves something.",
  ],
  ["half a header", whole.subarray(0, 40), `bad.a: the archive ends inside the member header at offset 8. ${DAMAGED}`],
  [
    "half a member",
    whole.subarray(0, 100),
    `bad.a: the member at offset 8 ("api.o/") runs past the end of the archive. ${DAMAGED}`,
  ],
  ["rubbish for a header", `!<arch>\n${"x".repeat(80)}`, `bad.a: there is no member header at offset 8. ${DAMAGED}`],
  [
    "a long name with no table",
    rawArchive([["/7", object]]),
    `bad.a: the member name "/7" lies outside the name table. ${DAMAGED}`,
  ],
  [
    "half an object in a sound archive",
    rawArchive([["api.o/", object.subarray(0, 64)]]),
    `bad.a@api.o: the list of load commands runs past the end of the file. ${DAMAGED}`,
  ],
  [
    "a universal header with no slices behind it",
    Buffer.from("cafebabe0000000101000007000000030000100000001000" + "00000003", "hex"),
    `bad.a: slice 1 of the universal file lies outside it. ${DAMAGED}`,
  ],
])("%s is refused", async (_, contents, message) => {
  await dir.write("bad.a", contents);
  await expectError(dir, ["bad.a"], message);
});

test("a missing input is refused", async () => {
  const message = "cannot read the library: no such file or directory. Check the path and the file's permissions.";
  await expectError(dir, ["missing.a"], `missing.a: ${message}`);
});

test("a folder is refused", async () => {
  await mkdir(dir.path("folder"));
  await expectError(dir, ["folder"], "folder: the library is a folder. Pass the static library or object file itself.");
});

test("a named pipe is refused, not waited for", async () => {
  await runTool("mkfifo", [dir.path("pipe")]);
  const message = "pipe: the library is not a regular file. Pass the static library or object file itself.";
  await expectError(dir, ["pipe"], message);
});

test("a linked program is refused", async () => {
  await dir.write("program", await readFile((await dir.link([], "int main(void) {}")).path));
  const remedy = "Only static libraries and objects can be merged: pass the library's static build.";
  await expectError(dir, ["program"], `program: this is an executable, not an object. ${remedy}`);
});

test("a thin archive's missing file is named", async () => {
  await dir.object("lib/gone.o", "int gone;");
  await runTool("llvm-ar", ["--format=gnu", "qcT", "libthin.a", "gone.o"], { cwd: dir.path("lib") });
  await rm(dir.path("lib/gone.o"));
  await expectError(
    dir,
    ["lib/libthin.a"],
    "libthin.a@gone.o: a thin archive holds only the paths of its members, and there is no file at lib/gone.o. " +
      "Use the archive where it was built, or build it as a regular one (ar without T).",
  );
});
