import { readdir, readFile } from "node:fs/promises";
import { expect, test } from "vitest";
import { expectValidMachO, leavingNoTrace, OUTPUT } from "../cli/command-line.js";
import { arweld } from "../support/arweld-command.js";
import { shell, SILENT, withLibrary } from "./shell.js";

const MERGE = `arweld -k sdk_ -o ${OUTPUT} liba.a`;
/** Descriptor 4 becomes a pipe whose reader has left. */
const DEAD_PIPE = "mkfifo dead; exec 3<>dead 4>dead 3<&-; rm dead;";
/** Descriptor 4 becomes a file that has reached the limit on a file's size. */
const FULL_FILE = "head -c 65536 /dev/zero > full; exec 4>>full; rm full; ulimit -f 64;";

test.each([
  ["has no reader", DEAD_PIPE, "2>&4"],
  ["is full", FULL_FILE, "2>&4"],
  ["is closed", "", "2>&-"],
])("a standard error that %s changes no exit status", async (_, setUp, redirection) => {
  const dir = await withLibrary();
  const script = `${setUp} ${MERGE} -v ${redirection}; echo $?; arweld --no-such-option ${redirection}; echo $?`;
  expect(await shell(dir, script)).toEqual({ ...SILENT, stdout: "0\n2\n" });
  await expectValidMachO(dir.path(OUTPUT));
});

test.each([
  ["is full", `${FULL_FILE} arweld completion >&4`],
  ["fills up halfway", "ulimit -f 1; arweld --help > help"],
])("a standard output that %s is an error of one line", async (_, script) => {
  const { status, stderr } = await shell(await withLibrary(), script);
  expect(stderr).toMatch(/^arweld: error: standard output: .*too large.*\n$/);
  expect(status).toBe(1);
});

test.each([
  ["--map /dev/stdout", "{ echo before; JOB; echo after; } > log"],
  ["--map /dev/stdout", "echo before > log; JOB >> log; echo after >> log"],
  ["--map /dev/stdout", "{ echo before; JOB; echo after; } | cat > log"],
  ["--map link", "ln -s /dev/stdout link; { echo before; JOB; echo after; } > log"],
  ["--map /dev/stderr", "echo before > log; JOB 2>> log; echo after >> log"],
  ["--depfile /dev/fd/3", "{ echo before >&3; JOB; echo after >&3; } 3> log"],
  ["--depfile /dev/fd/3", "{ echo before; JOB 3>&1; echo after; } | cat > log"],
  ["--depfile pipe", "mkfifo pipe; { echo before; cat pipe; echo after; } > log & JOB; wait; test -p pipe"],
])("%s writes to the stream in: %s", async (option, script) => {
  const dir = await withLibrary();
  const toFile = `${MERGE} ${option.split(" ")[0]} expected`;
  expect(await shell(dir, `${toFile}; ${script.replace("JOB", `${MERGE} ${option}`)}`)).toEqual(SILENT);
  const expected = await readFile(dir.path("expected"), "utf8");
  expect(await readFile(dir.path("log"), "utf8")).toBe(`before\n${expected}after\n`);
});

test("the map and the depfile may share a stream, even a socket", async () => {
  const dir = await withLibrary();
  const { stdout } = await shell(dir, `${MERGE} --map a --depfile b; cat a b`);
  const args = ["-k", "sdk_", "-o", OUTPUT, "liba.a", "--map", "/dev/stdout", "--depfile", "/dev/stdout"];
  expect(await arweld(args, { cwd: dir.root })).toEqual({ ...SILENT, stdout });
});

test.each(["--map /dev/null --depfile /dev/null", "--map /dev/stdout >&4"])(
  "a side file that nobody reads is no failure: %s",
  async (options) => {
    const dir = await withLibrary();
    expect(await shell(dir, `${DEAD_PIPE} ${MERGE} ${options}`)).toEqual(SILENT);
    expect((await readdir(dir.root)).sort()).toEqual([".build", "liba.a", OUTPUT]);
  },
);

test("a stream that cannot take the map leaves the old output", async () => {
  const dir = await withLibrary();
  const { status, stderr } = await leavingNoTrace(dir, () => shell(dir, `${FULL_FILE} ${MERGE} --map /dev/fd/4`));
  expect(stderr).toMatch(/^arweld: error: \/dev\/fd\/4: cannot write the output: file too large\./);
  expect(status).toBe(1);
});

test("a descriptor that the shell did not open is refused", async () => {
  const dir = await withLibrary();
  // Node's own descriptors start at 3, and the first few are of each kind that it has.
  const script = `for n in 3 4 5 6 7 8 99; do ${MERGE} --map /dev/fd/$n; echo -n $?; done`;
  const { stdout, stderr } = await leavingNoTrace(dir, () => shell(dir, script));
  expect(stdout).toBe("1111111");
  expect(stderr).toMatch(/^(?:arweld: error: \/dev\/fd\/\d+: .*\n){7}$/);
});

test.each(["create --profile", "merge"])("order %s appends to a stream", async (command) => {
  const script = `echo sdk_open > trace; echo before > log; arweld order ${command} trace -o /dev/stdout >> log`;
  expect(await shell(await withLibrary(), `${script}; cat log`)).toEqual({ ...SILENT, stdout: "before\nsdk_open\n" });
});
