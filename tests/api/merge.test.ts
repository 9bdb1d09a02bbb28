import { fileURLToPath } from "node:url";
import * as api from "arweld";
import { afterAll, expect, test } from "vitest";
import { expectValidMachO, leavingNoTrace, OUTPUT } from "../cli/command-line.js";
import { announcing } from "../order/announcing.js";
import { attempt } from "../support/command.js";
import { merged } from "../support/macho/merged.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";

const { ArweldError, merge } = api;
const dir = await scratchDir(MACOS_X86_64, afterAll);
const library = await dir.library("liba.a", { "api.o": "int api;", "plugin.o": announcing("", "int plugin;") });
const notes = await dir.write("notes.txt", "some text");
const job = { inputs: [library], output: dir.path(OUTPUT) };

async function failureOf(options) {
  const error = await leavingNoTrace(dir, () => merge(options).catch((error) => error));
  expect(error).toBeInstanceOf(ArweldError);
  return error;
}

test("the package exports one function for each command and one error class", () => {
  expect(Object.keys(api).sort()).toEqual([
    "ArweldError",
    "checkOrder",
    "clashes",
    "createOrder",
    "deps",
    "diff",
    "formatMessage",
    "inspect",
    "merge",
    "mergeOrders",
    "suggestOrder",
    "validateOrder",
  ]);
});

test("merge reports what it did as data", async () => {
  const { output, report } = await merged(dir, [library], { keep: ["api"] });
  expect(report).toEqual({
    output,
    mode: "prelink",
    slices: [
      {
        format: "macho",
        architecture: "x86_64",
        platforms: ["macOS"],
        members: ["liba.a@api.o"],
        leftOut: ["liba.a@plugin.o"],
        globalCount: 1,
      },
    ],
    diagnostics: [
      {
        severity: "note",
        code: "initializers-left-out",
        reason: "nothing needs these members, so they are left out with their static initializers: liba.a@plugin.o",
        remedy: "To keep one, name it with --force-load or in the order file.",
      },
    ],
  });
});

test("merge prints nothing and leaves the process alone, through a warning and an error", async () => {
  const script = `
    import { merge } from "arweld";
    const job = ${JSON.stringify(job)};
    const { diagnostics } = await merge({ ...job, keep: ["api", "typo"] });
    const { code } = await merge({ ...job, keep: ["typo"] }).catch((error) => error);
    process.stdout.write([diagnostics.length, code, process.listenerCount("SIGINT")].join(" "));`;
  const cwd = fileURLToPath(new URL("../..", import.meta.url));
  const outcome = await attempt(process.execPath, ["--input-type=module", "-e", script], { cwd });
  expect(outcome).toEqual({ status: 0, stdout: "2 nothing-kept 0", stderr: "" });
  await expectValidMachO(job.output);
});

test("an error has its place, reason and remedy apart, and together as its message", async () => {
  const error = await failureOf({ ...job, inputs: [notes] });
  const reason = "this is neither an archive nor an object file";
  const remedy = "Pass a static library (.a) or an object file (.o).";
  expect(error).toMatchObject({ name: "ArweldError", code: "not-a-library", place: notes, reason, remedy });
  expect(error.message).toBe(`${notes}: ${reason}. ${remedy}`);
});

test.each([
  ["invalid-pattern", { keep: ["("] }],
  ["unreadable-file", { inputs: [dir.path("missing.a")] }],
  ["invalid-text", { orderFile: library }],
  ["missing-architecture", { architectures: ["arm64"] }],
  ["nothing-to-merge", { exclude: ["*@*"] }],
  ["nothing-kept", { remove: ["."] }],
  ["fatal-warnings", { exclude: ["typo"], fatalWarnings: true }],
  ["unwritable-output", { output: dir.root }],
])("the code %s", async (code, options) => {
  expect(await failureOf({ ...job, ...options })).toMatchObject({ code });
});

test.each([
  [undefined, "there are no options. Pass an object with inputs and output."],
  [{ ...job, keep: "^api" }, "keep: the value is not valid. Pass an array of strings."],
  [{ ...job, keep: [/^api/] }, "keep: the value is not valid. Pass an array of strings."],
  [{ ...job, orderFile: 0 }, "orderFile: the value is not valid. Pass a string."],
  [{ ...job, output: "a\0b" }, "output: the value is not valid. Pass a string."],
  [{ ...job, allLoad: "false" }, "allLoad: the value is not valid. Pass true or false."],
  [{ ...job, jobs: 1.5 }, "jobs: the value is not valid. Pass a whole number from 1 up."],
  [{ ...job, signal: new AbortController() }, "signal: the value is not valid. Pass an AbortSignal."],
  [{ ...job, keepSymbols: ["api"] }, expect.stringMatching(/^keepSymbols: there is no such option\. The options are /)],
])("wrong options from JavaScript are a usage error (%#)", async (options, message) => {
  expect(await failureOf(options)).toMatchObject({ code: "usage", message });
});

test("a signal that has already fired stops the job", async () => {
  expect(await failureOf({ ...job, signal: AbortSignal.abort() })).toMatchObject({ code: "aborted" });
});

test.each([true, false])("a signal stops a job that is under way (prelink: %s)", async (prelink) => {
  const controller = new AbortController();
  const error = await leavingNoTrace(dir, () => {
    const running = merge({ ...job, prelink, signal: controller.signal });
    controller.abort();
    return running.catch((error) => error);
  });
  expect(error).toBeInstanceOf(ArweldError);
  expect(error.code).toBe("aborted");
});

test("jobs that run at once do not disturb each other", async () => {
  const jobs = [{ keep: ["api"] }, { keep: ["plugin"] }, {}];
  const results = await Promise.all(jobs.map((options, i) => merged(dir, [library], { ...options, output: `${i}.a` })));
  expect(results.map(({ report }) => report.slices[0].members)).toEqual([
    ["liba.a@api.o"],
    ["liba.a@plugin.o"],
    ["liba.a@api.o", "liba.a@plugin.o"],
  ]);
});
