import { copyFile, readFile } from "node:fs/promises";
import { afterAll, expect, test } from "vitest";
import { arweld } from "../support/arweld-command.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { definedGlobals, memberNames } from "../support/symbols.js";
import { expectError, expectValidMachO, OUTPUT, succeeds } from "./command-line.js";

const dir = await scratchDir(MACOS_X86_64, afterAll);
const object = await dir.object(
  "a.o",
  `int one = 1, two = 2, three = 3; int dashed __asm__("a-b") = 4; int quoted __asm__("'q'") = 5;`,
);
await dir.archive("liba.a", [object]);
await dir.write("a.order", "liba.a@a.o\n");

test.each([
  "--keep-symbols one --output out.a liba.a",
  "--keep-symbols=one --output=out.a liba.a",
  "liba.a -k one -o out.a",
  "-o out.a -k one liba.a",
  "-kone -oout.a liba.a",
  "-k=one -o=out.a liba.a",
  "-vk one -o out.a liba.a",
  "-vkone --verbose -o out.a -- liba.a",
  "-r two -r three --remove-symbols a-b -rq -o out.a liba.a",
  "-k one --order-file a.order -o out.a liba.a",
  "-k one --order-file=a.order -o out.a liba.a",
  "merge -k one -j2 -o out.a liba.a",
])("arweld %s", async (line) => {
  const output = await dir.write("out.a", "");
  expect(await arweld(line.split(" "), { cwd: dir.root })).toMatchObject({ status: 0, stdout: "" });
  expect(await definedGlobals(output)).toEqual(["_one"]);
  await expectValidMachO(output);
});

test.each([
  ["-k=-b", ["a-b"]],
  ["-k-b", ["a-b"]],
  ["--keep-symbols=-b", ["a-b"]],
  ["--keep-symbols=^'q'$|one=", ["'q'"]],
  ["--keep-symbols=", ["'q'", "_one", "_three", "_two", "a-b"]],
])("the value in %s arrives as it was written", async (argument, kept) => {
  await succeeds(dir, argument, "liba.a");
  expect(await definedGlobals(dir.path(OUTPUT))).toEqual(kept);
});

test("quotes around a value are part of it", async () => {
  expect(await arweld(["--output='x'", "liba.a"], { cwd: dir.root })).toMatchObject({ status: 0 });
  await expectValidMachO(dir.path("'x'"));
});

test.each(["010", "1e3", "0x10", "true", "-"])("an input may be named %s", async (name) => {
  await copyFile(object, dir.path(name));
  await succeeds(dir, "-q", name);
  expect(await memberNames(dir.path(OUTPUT))).toEqual([name]);
});

test("everything after -- is an input", async () => {
  const names = ["-kx.o", "--help", "1.0", "merge", "help"];
  for (const name of names) await copyFile(object, dir.path(name));
  await succeeds(dir, "liba.a", "--", ...names);
  expect(await memberNames(dir.path(OUTPUT))).toEqual(["a.o", ...names]);
});

test.each(["-V", "--version"])("%s prints the package's version", async (option) => {
  const { version } = JSON.parse(await readFile(new URL("../../package.json", import.meta.url), "utf8"));
  expect(await arweld([option])).toEqual({ status: 0, stdout: `arweld ${version}\n`, stderr: "" });
});

test.each(["-h", "--help", "merge --help"])("%s describes the command once", async (line) => {
  const { stdout, ...rest } = await arweld(line.split(" "));
  expect(rest).toEqual({ status: 0, stderr: "" });
  expect(stdout.match(/Merge static libraries/g)).toHaveLength(1);
});

test("the help names each value, and marks the options that repeat", async () => {
  const { stdout } = await arweld(["--help"]);
  expect(stdout).toMatch(/^ {2}-k, --keep-symbols REGEX .*\(repeatable\)$/m);
  expect(stdout).toMatch(/^ {6}--order-file FILE /m);
  expect(stdout).toMatch(/^ {6}--no-prelink {2}/m);
});

test.each([
  ["help inspect", "arweld inspect [options] INPUT..."],
  ["order check --help", "arweld order check [options] INPUT..."],
  ["order help", "arweld order COMMAND [options] INPUT..."],
  ["order -h", "arweld order COMMAND [options] INPUT..."],
])("%s shows that command's help", async (line, usage) => {
  expect((await arweld(line.split(" "))).stdout.split("\n")[0]).toBe(usage);
});

test("a value with the letter h in it is no call for help", async () => {
  await succeeds(dir, "--keep-symbols=-h|three", "liba.a");
  expect(await definedGlobals(dir.path(OUTPUT))).toEqual(["_three"]);
});

test("the manual and --help list the same options", async () => {
  const optionsIn = (text: string) =>
    new Set(text.match(/(?<=^(?:\| `| {2,6})(?:-\w+, )?)(?:--[a-z-]+|-\w{2,}\b(?!,))/gm));
  const page = await readFile(new URL("../../docs/commands.md", import.meta.url), "utf8");
  const manual = optionsIn(page.split(/^## /m).find((section) => section.startsWith("Options")) ?? "");
  expect(manual).toContain("--keep-symbols");
  expect(manual).toEqual(optionsIn((await arweld(["--help"])).stdout));
});

test.each([
  ["-v", "there are no inputs. Name the libraries to merge."],
  ["--frobnicate liba.a", 'there is no option "--frobnicate". See arweld --help.'],
  ["-x --zap liba.a", "there are no such options: -x, --zap. See arweld --help."],
  ["-pthreads liba.a", 'there is no option "-pthreads". See arweld --help.'],
  ["--dot liba.a", 'there is no option "--dot" for this command. See arweld merge --help.'],
  ["liba.a -k", "-k: the option needs a value. See arweld --help."],
  ["-k --all-load liba.a", "-k: the option needs a value. If --all-load is the value, write -k=--all-load."],
  ["-o other.a liba.a", "--output is given more than once. See arweld --help."],
  ["--order-file a --order-file b liba.a", "--order-file is given more than once. See arweld --help."],
  ["--order-file= liba.a", "the path of an input or of the order file is empty. Check the variable that holds it."],
  ["--fatal-warnings=yes liba.a", 'the option "--fatal-warnings" takes no value. See arweld --help.'],
  ["-j many liba.a", '--jobs takes a whole number from 1 up, not "many". See arweld --help.'],
  ["-j0 liba.a", '--jobs takes a whole number from 1 up, not "0". See arweld --help.'],
  ["--prelink --no-prelink liba.a", "--prelink and --no-prelink cannot be combined. See arweld --help."],
  [
    "--dead-strip --no-prelink liba.a",
    "--no-prelink: only a prelink can leave dead code out. Drop either it or --dead-strip.",
  ],
  ["-k ( liba.a", 'the pattern "(" is invalid: unclosed group. Add the ")", or write \\( for the character itself.'],
])("%s is wrong usage", (line, message) => expectError(dir, line.split(" "), message, 2));

test.each([["liba.a", "there is no output. Name the library to write with -o."]])(
  "%s names no output that can be written",
  async (line, message) => {
    const outcome = await arweld(line.split(" "), { cwd: dir.root });
    expect(outcome).toEqual({ status: 2, stdout: "", stderr: `arweld: error: ${message}\n` });
  },
);
