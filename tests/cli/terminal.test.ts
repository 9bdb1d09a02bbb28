import { expect, test } from "vitest";
import { arweld, ARWELD_BIN } from "../support/arweld-command.js";
import { attempt, run } from "../support/command.js";
import { scratchDir } from "../support/scratch.js";

const ESCAPE = "\u001b";

/** Runs a shell command on a pseudo-terminal, and returns all that it printed. */
async function onTerminal(command: string, cwd: string, variables = "") {
  const line = `env -u CI -u NO_COLOR -u FORCE_COLOR TERM=xterm ${variables} sh -c '${command}'`;
  const args = process.platform === "darwin" ? ["-q", "/dev/null", "sh", "-c", line] : ["-qc", line, "/dev/null"];
  return (await attempt("script", args, { cwd })).stdout;
}

const COMMAND = `"${process.execPath}" "${ARWELD_BIN}"`;

test("a terminal gets colour, unless NO_COLOR is set", async () => {
  const { root } = await scratchDir();
  expect(await onTerminal(COMMAND, root)).toContain(`arweld: ${ESCAPE}[31merror${ESCAPE}[39m: there are no inputs`);
  expect(await onTerminal(COMMAND, root, "NO_COLOR=1")).toContain("arweld: error: there are no inputs");
});

test("a job that lasts shows progress on a terminal and erases it, and none in a pipe or under -q", async () => {
  const dir = await scratchDir();
  await dir.library("liba.a", "int a(void) { return 1; }");
  await run("mkfifo", [dir.path("slow.order")]);
  // The writer's open returns once arweld reads, so the wait is all arweld's, however slowly it starts.
  const slowJob = `(sleep 1.5; echo "liba.a@a.o") > slow.order & ${COMMAND} --order-file slow.order -o out.a liba.a`;
  const shown = await onTerminal(slowJob, dir.root);
  expect(shown).toContain("arweld: reading");
  expect(shown.slice(shown.lastIndexOf("arweld: "))).toContain(`${ESCAPE}[0K`);
  expect(await onTerminal(`${slowJob} 2>&1 | cat`, dir.root)).toBe("");
  expect(await onTerminal(`${slowJob} -q`, dir.root)).toBe("");
});

test("-v gives the time of each stage", async () => {
  const dir = await scratchDir();
  await dir.library("liba.a", "int a(void) { return 1; }");
  const { stderr } = await arweld(["-v", "-k", "a", "-o", "out.a", "liba.a"], { cwd: dir.root });
  expect(stderr.split("\n").at(-2)?.replace(/\d+/g, "N")).toBe(
    "arweld: time: start-up N ms, extract N ms, order N ms, resolve N ms, link N ms, write N ms; N ms in all, N% of it serial",
  );
});

test.each([
  ["arweld --keep-s", "--keep-symbols"],
  ["arweld ins", "inspect"],
  ["arweld order s", "suggest"],
  ["arweld order suggest --d", "--dot"],
  ["arweld inspect --d", ""],
  ["arweld -o lib", ""],
])("bash completes %s", async (line, expected) => {
  const { stdout: script } = await arweld(["completion"]);
  const tab = `COMP_WORDS=(${line}); COMP_CWORD=${line.split(" ").length - 1}; _arweld; printf %s "\${COMPREPLY[*]}"`;
  expect(await run("bash", ["-c", `${script}\n${tab}`])).toBe(expected);
});
