import { checkOrder, merge, suggestOrder } from "arweld";
import { expect, test } from "vitest";
import { arweld } from "../support/arweld-command.js";
import { type ScratchDir, scratchDir } from "../support/scratch.js";
import { c, cxx } from "../support/source.js";
import { libraryOf } from "./targets.js";

const suggest = (dir: ScratchDir, ...args: string[]) => arweld(["order", "suggest", ...args], { cwd: dir.root });
const needing = (name: string, other: string) => `extern int ${other}; int ${name} = ${other} + 1;`;
const CHAIN = { a: needing("x", "y"), b: needing("y", "z"), c: "int z = opaque(1);", d: "int alone = opaque(1);" };

test("each line of the order file follows its reason", async () => {
  const dir = await scratchDir();
  await libraryOf(dir, "lib.a", CHAIN);
  expect(await suggest(dir, "lib.a")).toEqual({
    status: 0,
    stderr: "arweld: checked 4 initializers: 3 members listed for 2 constraints\n",
    stdout: `# Each member follows those that set up the variables that its static initializers use.

# Sets up _z for lib.a@b.o.
lib.a@c.o

# Needs lib.a@c.o: it reads _z. Sets up _y for lib.a@a.o.
lib.a@b.o

# Needs lib.a@b.o: it reads _y.
lib.a@a.o
`,
  });
});

test("an order file that is given stays, as far as it can", async () => {
  const dir = await scratchDir();
  const inputs = [await libraryOf(dir, "lib.a", CHAIN)];
  const { entries } = await suggestOrder({ inputs, orderFile: await dir.write("old.order", "lib.a@d.o\nlib.a@b.o\n") });
  expect(entries.map(({ entry }) => entry)).toEqual(["lib.a@d.o", "lib.a@c.o", "lib.a@b.o", "lib.a@a.o"]);
});

test("a cycle is named, its least sure link gives way, and the status is 1", async () => {
  const dir = await scratchDir();
  const inputs = [
    await libraryOf(dir, "lib.a", { ...CHAIN, a: "extern int y; int x = opaque(0) ? y : 1;", c: needing("z", "x") }),
  ];
  const { status, stdout, stderr } = await suggest(dir, "lib.a");
  const cycle =
    "lib.a@b.o needs _z from lib.a@c.o; lib.a@c.o needs _x from lib.a@a.o; lib.a@a.o needs _y from lib.a@b.o";
  expect(status).toBe(1);
  expect(stderr).toContain(`arweld: error: no order satisfies this cycle: ${cycle}.`);
  expect(stdout).toContain(`# Warning: no order satisfies this cycle: ${cycle}.`);
  const orderFile = await dir.write("init.order", stdout);
  expect((await checkOrder({ inputs, orderFile })).slices[0].findings).toMatchObject([{ confidence: "medium" }]);
});

test("--dot draws the graph, with names escaped", async () => {
  const dir = await scratchDir();
  await libraryOf(dir, "lib.a", { 'say "hi"': needing("x", "z"), z: CHAIN.c });
  expect((await suggest(dir, "--dot", "lib.a")).stdout).toBe(String.raw`digraph initializers {
  rankdir=LR;
  node [shape=box];
  "lib.a@z.o";
  "lib.a@say \"hi\".o";
  "lib.a@z.o" -> "lib.a@say \"hi\".o" [label="_z"];
}
`);
});

test("a merge takes the entries of namesakes, loose objects and odd names", async () => {
  const dir = await scratchDir();
  const link = (i: number) => cxx(needing(`v${i}`, `v${i + 1}`));
  const inputs = [
    await dir.object("#a.o", link(0)),
    await dir.library("one/lib.a", [
      ["[x] {y}.o", link(1)],
      ["bell\x07.o", link(2)],
      ["same.o", link(3)],
      ["same.o", link(4)],
    ]),
    await dir.library("two/lib.a", { "same.o": link(5) }),
    await dir.object("z.o", c("int v6; __attribute__((constructor)) static void set(void) { v6 = 1; }")),
  ];
  const orderFile = await dir.write("init.order", (await suggestOrder({ inputs })).orderFile);
  const { output, diagnostics } = await merge({ inputs, orderFile, output: dir.path("libout.a") });
  expect(diagnostics).toEqual([]);
  const main = `int printf(const char *, ...); extern int v0; int main(void) { printf("%d", v0); }`;
  expect(await (await dir.link([output], main)).run()).toBe("7");
});
