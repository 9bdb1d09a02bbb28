import { readFile } from "node:fs/promises";
import { createOrder, mergeOrders, validateOrder } from "arweld";
import { describe, expect, test } from "vitest";
import { arweld } from "../support/arweld-command.js";
import { compileOnlyTarget } from "../support/elf/target.js";
import { MACOS_ARM64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { runTool } from "../support/tools.js";

const TARGETS = [MACOS_ARM64, compileOnlyTarget("x86_64-linux-gnu"), compileOnlyTarget("powerpc-linux-gnu")];

/** A folder with these files, and a way to run `arweld order` in it. */
async function folderWith(files: Record<string, string>, target = MACOS_ARM64) {
  const dir = await scratchDir(target);
  for (const [name, text] of Object.entries(files)) await dir.write(name, text);
  return { dir, order: (line: string) => arweld(["order", ...line.split(" ")], { cwd: dir.root }) };
}

const lines = (words: string) => `${words.replaceAll(" ", "\n")}\n`;

describe("order create", () => {
  test("lists a trace's functions once, by their first call", async () => {
    const { order } = await folderWith({
      trace: "# start\nmain\nparse\n-[View draw:in:]\nparse # again\nmain\nquit\n",
    });
    const stdout = "main\nparse\n-[View draw:in:]\nquit\n";
    expect(await order("create --profile trace")).toEqual({ status: 0, stdout, stderr: "" });
  });

  test.each([
    // After AC and BD, the ends that call each other most are A and B.
    ["A C 10\nB D 8\nA B 4\nC D 1\nB C 3\nE F 2\nC E 1", "D B A C E F"],
    // No ends call each other, so B and Y come as close as they can.
    ["A B 9\nB C 9\nC D 9\nX Y 9\nY Z 9\nZ W 9\nB Y 1", "W Z Y X A B C D"],
    // Calls in both directions add up, and the busier chain leads.
    ["P Q 5\nA B 3\nB A 3\nidle never 0", "A B P Q"],
  ])("clusters %j", async (graph, expected) => {
    const { dir } = await folderWith({ graph });
    const found = (await createOrder({ callGraph: dir.path("graph") })).entries.join(" ");
    expect([expected, expected.split(" ").reverse().join(" ")]).toContain(found);
    if (expected.includes("P")) expect(found).toBe(expected);
  });

  test("clusters 200,000 calls", async () => {
    const graph = Array.from(
      { length: 200_000 },
      (_, i) => `f${i % 2 ? 0 : (i * 7919) % 100_000} f${i >> 1} ${1 + (i % 97)}`,
    );
    const { dir } = await folderWith({ graph: graph.join("\n") });
    expect((await createOrder({ callGraph: dir.path("graph") })).entries).toHaveLength(100_000);
  });

  test.each(TARGETS)("reads the call counts that clang records for $triple", async (target) => {
    const profile =
      ":ir\n" +
      Object.entries({ entry: 1, hot: 900, inner: 900, warm: 30 })
        .map(([name, count]) => `${name}:${count}:${count}\n 0: ${count}\n 1: ${count}`)
        .join("\n");
    const { dir } = await folderWith({ "run.prof": profile.replace(":ir\n", "") }, target);
    const source = `
      void imported(void);
      __attribute__((noinline)) void unused(void) { imported(); }
      __attribute__((noinline)) static void inner(void) { imported(); }
      __attribute__((noinline)) void warm(void) { inner(); }
      __attribute__((noinline)) void hot(void) { inner(); }
      void entry(void) { warm(); }`;
    const flags = ["-O2", "-g", "-ffunction-sections", `-fprofile-sample-use=${dir.path("run.prof")}`];
    const library = await dir.library("liba.a", c(source, flags));
    expect(await runTool("llvm-readobj", ["--cg-profile", library])).toContain("Weight:");
    const found = (await createOrder({ inputs: [library] })).entries.map((name) => name.replace(/^_/, "")).join(" ");
    expect(["hot inner warm entry", "entry warm inner hot"]).toContain(found);
  });

  test("leaves out what the libraries lack, and writes a file", async () => {
    const { dir, order } = await folderWith({ trace: lines("main second first") });
    await dir.library("liba.a", "static int first(void) { return 1; } int second(void) { return first(); }");
    expect(await order("create --profile trace -o out.order liba.a")).toEqual({
      status: 0,
      stdout: "",
      stderr: expect.stringContaining("note: trace: the libraries lack these functions, so they are left out: main."),
    });
    expect(await readFile(dir.path("out.order"), "utf8")).toBe(lines("second first"));
  });

  test.each([
    ["--call-graph bad", "a b 1\na b\n", 'bad:2: "a b" does not have three fields'],
    ["--call-graph bad", "a b -1\n", 'bad:1: the weight "-1" is not a count'],
    ["--profile bad", "a\n\na b 1\n", 'bad:3: "a b 1" is not one symbol'],
    ["--profile bad", "# empty\n", "bad: the profile names no function"],
    ["liba.a", "", "no member records calls"],
  ])("create %s with %j is refused", async (line, bad, message) => {
    const { dir, order } = await folderWith({ bad });
    await dir.library("liba.a", "int a(void) { return 1; }");
    expect(await order(`create ${line}`)).toEqual({ status: 1, stdout: "", stderr: expect.stringContaining(message) });
  });
});

describe("order merge", () => {
  test.each([
    [["A B C", "A X C"], [1, 1], "A B X C"],
    [["A B X", "P Q B"], [3, 1], "P Q A B X"],
    [["A B X", "P Q B"], [1, 3], "A P Q B X"],
    [["A B", "A C"], [1, 3], "A C B"],
    [["A B C D", "C D A B"], [1, 2], "C D A B"],
    [["A B", "B A", "B A"], [1, 1, 1], "B A"],
  ])("%j with weights %j gives %s", async (orders, weights, expected) => {
    const { dir } = await folderWith(Object.fromEntries(orders.map((words, i) => [i, lines(words)])));
    const { entries } = await mergeOrders({ files: orders.map((_, i) => dir.path(`${i}`)), weights });
    expect(entries.join(" ")).toBe(expected);
  });

  test("says where files disagree, and may write over one of them", async () => {
    const { dir, order } = await folderWith({ one: "l.a@x.o#2\nl.a@y.o\n", two: "l.a@y.o\nl.a@x.o#2\n" });
    const { stderr } = await order("merge one two --weight 1 --weight 2 -o one");
    expect(stderr).toContain("the files disagree, so these come earlier than one of them has it: l.a@y.o.");
    expect(await readFile(dir.path("one"), "utf8")).toBe("l.a@y.o\nl.a@x.o#2\n");
    expect(await order("merge one two --weight 1")).toMatchObject({ status: 2 });
  });
});

describe("order validate", () => {
  test.each(TARGETS.slice(0, 2))("names every broken rule for $triple", async (target) => {
    const files = {
      "hot.order": lines("_start_up a.o:helper log_debug gone start_up2 log_debug liba.a@a.o liba.a@b.o"),
      needed: "start_up\nrender # the first frame\n",
      partial: lines("helper absent start_up"),
    };
    const { dir, order } = await folderWith(files, target);
    await dir.library(
      "liba.a",
      "static void helper(void) {} void start_up(void) { helper(); } void log_debug(void) {} int start_up2 = 1;",
    );
    const rules = "--require-list needed --require helper --forbid log_* --partial-order partial --min-length 8";
    expect(await order(`validate hot.order liba.a ${rules}`)).toEqual({
      status: 1,
      stderr: "",
      stdout: `hot.order: its length is 7, and must be at least 8. Check that the profiled run was complete.
hot.order:6: "log_debug" is already listed at hot.order:3. Remove it: only the first counts.
needed:2: "render" is not listed in hot.order. Add it.
hot.order:3: "log_debug" is forbidden by --forbid. Remove it.
hot.order:1: "_start_up" comes before "a.o:helper" (hot.order:2), but partial:3 has it after. Move one of them.
hot.order:4: "gone" matches nothing in the libraries. Correct or remove it.
hot.order:8: "liba.a@b.o" matches nothing in the libraries. Correct or remove it.
hot.order: 7 entries, 7 problems
`,
    });
  });

  test("passes a sound file, and gives the same as JSON and from the API", async () => {
    const { dir, order } = await folderWith({ "a.order": "-[View draw]\nb\n" });
    expect(await order("validate a.order --require b --min-length 2")).toEqual({
      status: 0,
      stdout: "a.order: 2 entries, 0 problems\n",
      stderr: "",
    });
    const report = await validateOrder({ file: dir.path("a.order"), forbid: ["-[View draw]"] });
    expect(report.problems).toMatchObject([{ rule: "forbidden", entry: "-[View draw]" }]);
    const { stdout } = await arweld(["order", "validate", "--json", "--forbid=-[View draw]", dir.path("a.order")]);
    expect(JSON.parse(stdout)).toEqual(report);
  });
});
