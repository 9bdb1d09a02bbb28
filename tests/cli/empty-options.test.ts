// An empty file or pattern is what a failed step or an unset variable leaves.
import { merge } from "arweld";
import { afterAll, expect, test } from "vitest";
import { ARWELD_BIN, arweld } from "../support/arweld-command.js";
import { attempt } from "../support/command.js";
import { scratchDir } from "../support/scratch.js";

const dir = await scratchDir(undefined, afterAll);
const library = await dir.library("liba.a", "int api, detail;");
await Promise.all([
  dir.write("empty", ""),
  dir.write("blank", "\ufeff\r\n  \n"),
  dir.write("comment", "# nothing yet\n"),
]);
const merging = (...args: string[]) => arweld(["-o", "out.a", "liba.a", ...args], { cwd: dir.root });

const FILE_OPTIONS = [
  "--order-file",
  "--symbol-order-file",
  "--unexported-symbols-list",
  "--filelist",
  "--remap-inputs-file",
];

test.each(FILE_OPTIONS)("an empty file for %s is a warning, unless it holds a comment", async (option) => {
  const stderr = `arweld: warning: empty: the file for ${option} is empty. Check the step that writes it. If it is meant to be empty, put a # comment in it.\n`;
  expect(await merging(option, "empty")).toMatchObject({ status: 0, stderr });
  expect(await merging(option, "blank", "--fatal-warnings")).toMatchObject({ status: 1 });
  expect(await merging(option, "comment", "--fatal-warnings")).toMatchObject({ status: 0, stderr: "" });
});

test("so is a pipe that brings nothing", async () => {
  const script = '"$0" "$1" -o out.a liba.a --order-file <(false)';
  const { stderr } = await attempt("bash", ["-c", script, process.execPath, ARWELD_BIN], { cwd: dir.root });
  expect(stderr).toContain("the file for --order-file is empty");
});

test.each([
  [{ keep: [""] }, "-k ''"],
  [{ keep: ["^api|"] }, "-k '^api|'"],
  [{ noUndefined: true, allowUndefined: [""] }, "--allow-undefined ''"],
  [{ keep: ["api"], exportedSymbolsLists: [dir.path("empty")] }, dir.path("empty")],
])("%j is a warning in the report", async (options, place) => {
  const { diagnostics } = await merge({ inputs: [library], output: dir.path("api.a"), ...options });
  expect(diagnostics).toMatchObject([{ severity: "warning", code: "empty-option", place }]);
});

test("a dot matches every symbol in silence, and an escaped bar is no alternative", async () => {
  expect(await merging("-k", ".", "-k", "api|x\\|")).toMatchObject({ status: 0, stderr: "" });
});

test("the commands that only read warn too", async () => {
  const { stderr } = await arweld(["order", "check", "liba.a", "--ignore=", "--order-file=empty"], { cwd: dir.root });
  expect(stderr.match(/warning: .* is empty/g)).toHaveLength(2);
});
