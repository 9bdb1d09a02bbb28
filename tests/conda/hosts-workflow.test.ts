// The GitHub Actions workflow cannot run here, so actionlint reads it.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { SILENT } from "../faults/shell.js";
import { attempt } from "../support/command.js";
import { condaPackages } from "../support/conda.js";
import { scratchDir } from "../support/scratch.js";

const ACTIONLINT = join(await condaPackages("actionlint=1.7.12"), "bin/actionlint");
const WORKFLOW = fileURLToPath(new URL("../../.github/workflows/test.yml", import.meta.url));
const text = await readFile(WORKFLOW, "utf8");

test("actionlint passes the workflow, and not a copy that names an unknown runner", async () => {
  expect(await attempt(ACTIONLINT, [WORKFLOW])).toEqual(SILENT);
  const copy = await (await scratchDir()).write("test.yml", text.replace("runs-on: macos", "runs-on: mac"));
  expect(await attempt(ACTIONLINT, [copy])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("[runner-label]"),
  });
});

test("Linux runs the scripts that .ci/run does, and macOS the README's test command", async () => {
  const scriptsIn = (lines: string) => lines.match(/(?<=^|run: )scripts\/\S+/gm);
  const read = (name: string) => readFile(new URL(`../../${name}`, import.meta.url), "utf8");
  const [linux, macos] = text.split(/^ {2}macos:$/m);
  expect(scriptsIn(linux)).toEqual(scriptsIn(await read(".ci/run")));
  expect(scriptsIn(macos)).toEqual(["scripts/test.sh"]);
  expect(scriptsIn(await read("README.md"))).toContain("scripts/test.sh");
});
