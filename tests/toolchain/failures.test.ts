import { spawn } from "node:child_process";
import { once } from "node:events";
import { open } from "node:fs/promises";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { ARWELD_BIN } from "../support/arweld-command.js";
import { run } from "../support/command.js";
import { HOST_ELF } from "../support/elf/target.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { tool } from "../support/tools.js";
import { messages, pathWith, refusal, reported, withoutTrace } from "./tool-runs.js";

async function withLibrary(target) {
  const dir = await scratchDir(target);
  await dir.library("liba.a", "int api = 1;");
  return dir;
}

test.each([
  [
    "liba.dylib",
    MACOS_X86_64,
    "liba.dylib: a dylib needs ld64.lld or Apple's ld, and neither is on PATH. Install lld or Xcode, or give the linker's path with --linker.",
  ],
  [
    "liba.so",
    HOST_ELF,
    `liba.so: a .so needs ld.lld or a C compiler for ${HOST_ELF.arch}, and neither is on PATH. Install lld, or give the path of the target's compiler or linker with --linker.`,
  ],
])("%s needs a linker", async (output, target, message) => {
  const dir = await withLibrary(target);
  expect(await refusal(dir, output, ["liba.a"], await pathWith(dir))).toBe(message);
});

test("--linker system needs a linker", async () => {
  const dir = await withLibrary(HOST_ELF);
  expect(await refusal(dir, "libout.a", ["--prelink", "--linker=system", "liba.a"], await pathWith(dir))).toBe(
    `there is no linker for ${HOST_ELF.arch} ELF objects on PATH. Install lld, give a linker's path with --linker, or use --linker builtin without --ldflag.`,
  );
});

test.each([
  ["./missing", "is no program that can be run"],
  ["./liba.a", "is no program that can be run"],
  [tool("ld64.lld"), "is no ELF linker"],
])("--linker %s is refused", async (linker, fault) => {
  expect(await refusal(await withLibrary(HOST_ELF), "liba.so", ["--linker", linker, "liba.a"])).toBe(
    `--linker: "${linker}" ${fault}. Give the path of ld.lld, GNU ld or a C compiler.`,
  );
});

test.each([
  ["liba.dylib", MACOS_X86_64, /^--sdk: "nowhere" is no Apple SDK: .* Give the path that xcrun/],
  ["liba.so", HOST_ELF, /^--sdk: "nowhere" is no sysroot: .* Give the folder/],
])("the SDK for %s must exist", async (output, target, message) => {
  expect(await refusal(await withLibrary(target), output, ["--sdk", "nowhere", "liba.a"])).toMatch(message);
});

test.each([
  ["liba.so", MACOS_X86_64, "liba.a@a.o is a Mach-O object, which cannot go into a .so. Name the output *.dylib."],
  ["liba.dylib", HOST_ELF, "liba.a@a.o is an ELF object, which cannot go into a .dylib. Name the output *.so."],
])("%s takes only its own format", async (output, target, message) => {
  expect(await refusal(await withLibrary(target), output, ["liba.a"])).toBe(`${output}: ${message}`);
});

test("the built-in linker takes no flags", async () => {
  const args = ["--prelink", "--linker=builtin", "--ldflag=-x", "liba.a"];
  expect(await refusal(await withLibrary(HOST_ELF), "libout.a", args, {}, 2)).toBe(
    "--ldflag: the built-in linker takes no flags. Drop either it or --linker builtin.",
  );
});

test.each([
  ["libout.a", HOST_ELF],
  ["liba.so", HOST_ELF],
  ["liba.dylib", MACOS_X86_64],
])("a linker that fails on %s is shown with its words and its command", async (output, target) => {
  expect(await refusal(await withLibrary(target), output, ["--prelink", "--ldflag=--no such", "liba.a"])).toMatch(
    /^\S+ ended with status 1: .*--no such.* \(the command was: .* '--no such'.*\)\. \w/,
  );
});

test.each([
  ["libout.a", HOST_ELF],
  ["liba.so", HOST_ELF],
  ["liba.dylib", MACOS_X86_64],
])("a linker that succeeds without writing %s fails the job", async (output, target) => {
  expect(await refusal(await withLibrary(target), output, ["--prelink", "--ldflag=--version", "liba.a"])).toMatch(
    /^the linker or compiler reported success, but wrote no output\./,
  );
});

test("what a linker says on success is a warning", async () => {
  const dir = await withLibrary(HOST_ELF);
  const args = ["--linker", tool("ld.lld"), "--ldflag=-z", "--ldflag=nonsense", "liba.a"];
  expect(await messages(dir, ["-o", "liba.so", ...args])).toMatch(/^arweld: warning: ld.lld\S* says: .*nonsense/);
  expect(await reported(dir, ["-o", "liba.so", ...args])).toMatchObject([
    { severity: "warning", code: "linker-message" },
  ]);
  expect(await refusal(dir, "liba.so", ["--fatal-warnings", ...args])).toMatch(/because of --fatal-warnings/);
});

test.each([
  ["SIGINT", "liba.so"],
  ["SIGTERM", "liba.so"],
  ["SIGINT", "libout.a"],
  ["SIGTERM", "libout.a"],
] as const)("%s while %s is linked ends the linker and leaves nothing", async (signal, output) => {
  const dir = await withLibrary(HOST_ELF);
  // The linker, which for a .so is the compiler's grandchild, waits for a script that never comes.
  await run("mkfifo", [dir.path("script")]);
  const args = [ARWELD_BIN, "-o", output, "--prelink", "--ldflag=--version-script=script", "liba.a"];
  await withoutTrace(dir, output, async (TMPDIR) => {
    const child = spawn(process.execPath, args, { cwd: dir.root, env: { ...process.env, TMPDIR } });
    const script = await open(dir.path("script"), "w");
    try {
      child.kill(signal);
      expect(await Promise.all([once(child, "close"), text(child.stderr)])).toEqual([
        [null, signal],
        "arweld: error: the job was cancelled. The output was left as it was.\n",
      ]);
      await expect(script.write("{};"), "no process reads the script").rejects.toMatchObject({ code: "EPIPE" });
    } finally {
      await script.close();
    }
  });
});

test.each([
  ["libout.a", false],
  ["liba.so", true],
])("writing %s loads the code for other linkers: %s", async (output, loaded) => {
  const dir = await withLibrary(HOST_ELF);
  const script = `
    import { Session } from "node:inspector";
    import { merge } from ${JSON.stringify(import.meta.resolve("arweld"))};
    await merge({ inputs: ["liba.a"], output: "${output}", keep: ["api"] });
    const session = new Session();
    session.connect();
    session.on("Debugger.scriptParsed", ({ params }) => console.log(params.url));
    session.post("Debugger.enable");`;
  const urls = await run(process.execPath, ["--input-type=module", "-e", script], { cwd: dir.root });
  expect(/\/toolchain\//.test(urls)).toBe(loaded);
});
