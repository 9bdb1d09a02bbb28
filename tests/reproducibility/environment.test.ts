import { cp, readFile, utimes } from "node:fs/promises";
import { afterAll, describe, expect, test } from "vitest";
import { expectValidMachO } from "../cli/command-line.js";
import { announcing, runApi } from "../order/announcing.js";
import { arweld } from "../support/arweld-command.js";
import type { CommandOptions } from "../support/command.js";
import { HOST_ELF } from "../support/elf/target.js";
import { merged } from "../support/macho/merged.js";
import { MACOS_ARM64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";

// Names that locales sort and fold in different ways.
const CORE = {
  "i.o": announcing("i"),
  "I.o": announcing("I"),
  "ä.o": announcing("ä"),
  "z.o": announcing("z"),
  "api.o": cxx(`inline int twice(int n) { return 2 * n; } int dep(); extern "C" int api() { return twice(dep()); }`),
};
const DEPENDENCY = cxx("inline int twice(int n) { return 2 * n; } int dep() { return twice(3); }");
const LIBRARIES = ["libcore.a", "libdep.a"];

describe.each([
  { job: "a Mach-O prelink", target: MACOS_ARM64, flags: ["-k", "(?i)^API$"] },
  { job: "a Mach-O repack", target: MACOS_ARM64, flags: [] },
  { job: "an ELF prelink", target: HOST_ELF, flags: ["-k", "(?i)^API$"] },
  { job: "an ELF repack", target: HOST_ELF, flags: [] },
])("$job gives the same bytes", async ({ target, flags }) => {
  const dir = await scratchDir(target, afterAll);
  await dir.library("plain/libcore.a", CORE);
  await dir.library("plain/libdep.a", DEPENDENCY);
  let runs = 0;

  async function bytesOf(inputs: string[], options: CommandOptions = {}): Promise<Buffer> {
    const output = dir.path(`out${runs++}.a`);
    const outcome = await arweld([...flags, "-o", output, ...inputs], { cwd: dir.path("plain"), ...options });
    expect(outcome).toEqual({ status: 0, stdout: "", stderr: "" });
    if (target === MACOS_ARM64) await expectValidMachO(output);
    return readFile(output);
  }

  test("from another directory, by absolute paths, with other file times", async () => {
    await cp(dir.path("plain"), dir.path("c++ größe"), { recursive: true });
    const copies = LIBRARIES.map((name) => dir.path("c++ größe", name));
    for (const copy of copies) await utimes(copy, 1e9, 1e9);
    expect(await bytesOf(copies, { cwd: "/" })).toEqual(await bytesOf(LIBRARIES));
  });

  test("in other time zones and locales, with an empty PATH", async () => {
    const plain = await bytesOf(LIBRARIES, { env: { TZ: "UTC", LC_ALL: "C" } });
    for (const [TZ, LC_ALL] of [
      ["Asia/Kathmandu", "tr_TR.UTF-8"],
      ["Pacific/Apia", "sv_SE.UTF-8"],
    ]) {
      expect(await bytesOf(LIBRARIES, { env: { TZ, LC_ALL, PATH: "", LD: "/nowhere/ld" } })).toEqual(plain);
    }
  });
});

test("the order of arguments does not change a prelink, even between libraries of one name", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const inputs = [
    await dir.library("libapi.a", "int dep(void); int api(void) { return dep(); }"),
    await dir.library("libdep.a", "int dep(void) { return 1; }"),
    await dir.library("x/libinit.a", announcing("x")),
    await dir.library("y/libinit.a", announcing("y")),
  ];
  const forwards = await merged(dir, inputs, { keep: ["api"], output: "forwards.a" });
  const backwards = await merged(dir, inputs.toReversed(), { keep: ["api"], output: "backwards.a" });
  expect(await readFile(backwards.output)).toEqual(await readFile(forwards.output));
});

test("namesakes with initializers give one result in ten runs", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const library = await dir.library("liba.a", [
    ["init.o", announcing("z")],
    ["init.o", announcing("a", "int api(void) { return 1; }")],
  ]);
  const results = new Set<string>();
  for (let run = 0; run < 10; run++) {
    results.add(await readFile((await merged(dir, [library], { keep: ["api"] })).output, "hex"));
  }
  expect(results.size).toBe(1);
  expect(await runApi(dir, dir.path("libmerged.a"))).toBe("z a 1");
});
