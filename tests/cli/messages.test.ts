import { afterAll, expect, test } from "vitest";
import { announcing } from "../order/announcing.js";
import { arweld } from "../support/arweld-command.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { expectError, succeeds } from "./command-line.js";

const dir = await scratchDir(MACOS_X86_64, afterAll);
await dir.library("liba.a", { "api.o": "int api(void) { return 1; }", "spare.o": "int spare;" });
const PLUGINS = Array.from({ length: 22 }, (_, i) => `p${i + 10}.o`);
await dir.library("libp.a", Object.fromEntries(PLUGINS.map((name, i) => [name, announcing("", `int p${i};`)])));

const UNMATCHED =
  "-k 'typo': the pattern matches no symbol that the inputs define. " +
  "Patterns are regular expressions over mangled names; check the spelling.";

function initializerNote(members: string[], more = ""): string {
  return (
    "arweld: note: nothing needs these members, so they are left out with their static initializers: " +
    `${members.map((name) => `libp.a@${name}`).join(", ")}${more}. ` +
    "To keep one, name it with --force-load or in the order file.\n"
  );
}

test("success is silent", async () => {
  expect(await succeeds(dir, "-k", "api", "liba.a")).toBe("");
});

test("-v says what went in and what did not", async () => {
  expect(await succeeds(dir, "-v", "-k", "api", "liba.a")).toBe(
    "arweld: merged liba.a@api.o\n" +
      "arweld: left out liba.a@spare.o\n" +
      "arweld: libout.a: prelinked x86_64 macOS: 1 of 2 members, 1 global symbol\n",
  );
});

test("a pattern with no match is a warning", async () => {
  expect(await succeeds(dir, "-k", "api", "-k", "typo", "liba.a")).toBe(`arweld: warning: ${UNMATCHED}\n`);
});

test("-q silences warnings, notes and -v", async () => {
  expect(await succeeds(dir, "-qv", "-k", "api", "-k", "typo", "liba.a", "libp.a")).toBe("");
});

test("--fatal-warnings fails the job, and -q does not silence that", async () => {
  const args = ["-q", "--fatal-warnings", "-k", "api", "-k", "typo", "-k", "other", "liba.a"];
  await expectError(dir, args, `${UNMATCHED} This warning and 1 more failed the job because of --fatal-warnings.`);
});

test("--fatal-warnings lets a note pass", async () => {
  const args = ["--fatal-warnings", "-k", "api", "--exclude", "*@p[23]*", "liba.a", "libp.a"];
  expect(await succeeds(dir, ...args)).toBe(initializerNote(PLUGINS.slice(0, 10)));
});

test("a long note on left-out initializers is cut short", async () => {
  const printed = await succeeds(dir, "-k", "api", "liba.a", "libp.a");
  expect(printed).toBe(initializerNote(PLUGINS.slice(0, 20), " and 2 more (-v lists all)"));
});

test("-v lists every left-out initializer", async () => {
  expect(await succeeds(dir, "-v", "-k", "api", "liba.a", "libp.a")).toContain(initializerNote(PLUGINS));
});

test("warnings of one kind stop at a screenful, unless -v asks for all; the report has them all", async () => {
  await dir.write("wrong.order", Array.from({ length: 2000 }, (_, i) => `_symbol${i}\n`).join(""));
  const args = ["--order-file", "wrong.order", "-k", "api", "-k", "typo", "liba.a"];
  const lines = (await succeeds(dir, ...args)).trimEnd().split("\n");
  expect(lines.filter((line) => line.includes("wrong.order:"))).toHaveLength(10);
  expect(lines.filter((line) => !line.includes("wrong.order:"))).toEqual([
    "arweld: warning: 1,990 more warnings of this kind. Add -v to see all.",
    `arweld: warning: ${UNMATCHED}`,
  ]);
  expect((await succeeds(dir, "-v", ...args)).match(/wrong\.order:/g)).toHaveLength(2000);
  const { stdout } = await arweld(["--json", "-o", "libjson.a", ...args], { cwd: dir.root });
  expect(JSON.parse(stdout).diagnostics).toHaveLength(2001);
});

test("control codes in a name are shown, not sent to the terminal", async () => {
  await dir.library("libodd.a", { "\x1b[2J.o": "int odd;" });
  expect(await succeeds(dir, "-v", "libodd.a")).toContain("arweld: merged libodd.a@\\x1b[2J.o\n");
});
