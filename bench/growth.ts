// Each job at one size and at ten times that size. A ratio above 10 would mean that something is worse than linear.
import assert from "node:assert/strict";
import { appendFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { mkdtemp } from "node:fs/promises";
import { join } from "node:path";
import { compileOnlyTarget } from "../tests/support/elf/target.js";
import { MACOS_ARM64 } from "../tests/support/macho/target.js";
import { c } from "../tests/support/source.js";
import type { Target } from "../tests/support/target.js";
import { run } from "../tests/support/command.js";
import { archiveIndex } from "../tests/support/symbols.js";
import { tool } from "../tests/support/tools.js";
import { arweld } from "./measure.js";
import type { Workspace } from "./workspace.js";

const FORMATS = { ELF: compileOnlyTarget("aarch64-linux-android21"), "Mach-O": MACOS_ARM64 };
const MEMBERS_A_LIBRARY = 50_000;

const number = (i: number): string => String(i).padStart(6, "0");
const range = (count: number): number[] => Array.from({ length: count }, (_, i) => i);
const lines = (count: number, line: (n: string) => string): string =>
  range(count)
    .map((i) => `${line(number(i))}\n`)
    .join("");

interface Shape {
  tableSize?: number;
  /** One name for every member. */
  memberName?: string;
  flags?: string[];
}

/**
 * Libraries of `count` members, made by renaming the symbols of one compiled object. Each member calls the one
 * before it, so selection has to walk the whole chain backwards.
 */
async function chain(dir: Workspace, target: Target, count: number, shape: Shape = {}): Promise<string[]> {
  const { tableSize = 1, memberName, flags = [] } = shape;
  const folder = await mkdtemp(dir.path("chain-"));
  const source = `
    const char t_AAAAAA[${tableSize}] = {1};
    int f_BBBBBB(int);
    static int calls;
    __attribute__((constructor)) static void start(void) { calls = 1; }
    __attribute__((weak)) int shared(int i) { return i; }
    int f_AAAAAA(int i) { return calls++ + shared(t_AAAAAA[i]) + f_BBBBBB(i); }`;
  const object = readFileSync(await dir.for(target).object("template.o", c(source, flags)));
  const [own, previous] = ["AAAAAA", "BBBBBB"].map((mark) =>
    [...object.toString("latin1").matchAll(new RegExp(mark, "g"))].map(({ index }) => index),
  );
  return range(Math.ceil(count / MEMBERS_A_LIBRARY)).map((part) => {
    const path = join(folder, `lib${count}-${part}.a`);
    writeFileSync(path, "!<arch>\n");
    for (let i = part * MEMBERS_A_LIBRARY; i < Math.min(count, (part + 1) * MEMBERS_A_LIBRARY); i++) {
      for (const at of own) object.write(number(i), at);
      for (const at of previous) object.write(number(Math.max(i - 1, 0)), at);
      const header = `${`${memberName ?? `m${number(i)}.o`}/`.padEnd(48)}${String(object.length).padEnd(10)}\`\n`;
      appendFileSync(path, Buffer.concat([Buffer.from(header), object, Buffer.alloc(object.length % 2, "\n")]));
    }
    return path;
  });
}

interface Job {
  args: string[];
  globals: number;
  /** In place of the usual libraries. */
  inputs?: string[];
}

type Scenario = (dir: Workspace, count: number, target: Target) => Promise<Job>;

/** Merges every member, with a file that `option` takes and that has a line for each tenth member. */
function withLines(option: string, line: (n: string) => string, around = (text: string): string => text): Scenario {
  return async (dir, count) => ({
    args: [
      "--all-load",
      "-k",
      `^f_${number(count - 1)}`,
      option,
      await dir.write(`${count}.lines`, around(lines(count / 10, line))),
    ],
    globals: 1,
  });
}

/** Keeps a tenth of the functions, through a file with a wildcard for each. */
function keeping(option: string, line: (n: string) => string, around = (text: string): string => text): Scenario {
  return async (dir, count) => ({
    args: ["--all-load", option, await dir.write(`${count}.lines`, around(lines(count / 10, line)))],
    globals: count / 10,
  });
}

/** The same, on libraries of its own. */
function shaped(shape: Shape, scenario: Scenario): Scenario {
  return async (dir, count, target) => ({
    ...(await scenario(dir, count, target)),
    inputs: await chain(dir, target, count, shape),
  });
}

/** Each takes the number of members. */
const SCENARIOS: Record<string, Scenario> = {
  members: async (_, count) => ({ args: ["-k", `^f_${number(count - 1)}`], globals: 1 }),
  "members, repacked": async (_, count) => ({ args: [], globals: 3 * count }),
  "members, a tenth of them in an order file": async (dir, count) => ({
    args: [
      "-k",
      `^f_${number(count - 1)}`,
      "--order-file",
      await dir.write(
        `${count}.order`,
        lines(count / 10, (n) => `lib${count}-0.a@m${n}.o`),
      ),
    ],
    globals: 1,
  }),
  "members, half of them in an export list": async (dir, count) => ({
    args: [
      "--all-load",
      "--exported-symbols-list",
      await dir.write(
        `${count}.txt`,
        lines(count / 2, (n) => `_f_${n}`),
      ),
    ],
    globals: count / 2,
  }),
  "members, and a -k for each hundred": async (_, count) => ({
    args: range(count / 100).flatMap((i) => ["-k", `^f_${number(100 * i).slice(0, -2)}\\d9$`]),
    globals: count / 10,
  }),
  "members, a tenth as OBJ:NAME of one static name in a symbol order": withLines(
    "--symbol-order-file",
    (n) => `m${n}.o:start`,
  ),
  "members, and one static name repeated for a tenth in a symbol order": withLines(
    "--symbol-order-file",
    () => "start",
  ),
  "members, a tenth as *NAME* in an order file": withLines("--order-file", (n) => `*m${n}*`),
  "members, a tenth as *NAME* in an export list": keeping("--exported-symbols-list", (n) => `*f_${n}*`),
  "members, a tenth as *NAME* in a version script": keeping(
    "--version-script",
    (n) => `*f_${n}*;`,
    (text) => `{ global: ${text} local: *; };`,
  ),
  "members of one name, a tenth as OBJ#N in an order file": shaped(
    { memberName: "util.o" },
    withLines("--order-file", (n) => `*@util.o#${Number(n) + 1}`),
  ),
  "members, and twenty blank lines for each in an order file": withLines("--order-file", () => "\n".repeat(199)),
};

const ELF_SCENARIOS: Record<string, Scenario> = {
  "members, a tenth as *NAME* in a section order": shaped(
    { flags: ["-ffunction-sections"] },
    withLines("--section-order-file", (n) => `*f_${n}*`),
  ),
  "members, a tenth as OBJ(.text*) in a section order": withLines(
    "--section-order-file",
    (n) => `*m${n}.o(.text*)`,
    (text) => `.text : { ${text} }`,
  ),
};

export async function growth(dir: Workspace): Promise<void> {
  const counts = [10_000, 100_000];
  for (const [format, target] of Object.entries(FORMATS)) {
    const inputs = [await chain(dir, target, counts[0]), await chain(dir, target, counts[1])];
    for (const [title, scenario] of Object.entries({ ...SCENARIOS, ...(format === "ELF" && ELF_SCENARIOS) })) {
      const jobs: Job[] = [];
      for (const count of counts) jobs.push(await scenario(dir, count, target));
      const outputs = counts.map((count) => dir.path(`libout${count}.a`));
      dir.race(
        `${format}: ${title}`,
        0,
        jobs.map(({ args, inputs: own }, i) => ({
          ...arweld(`${counts[i]}`, outputs[i], [...args, ...(own ?? inputs[i])]),
          once: true,
        })),
      );
      for (const [i, { globals }] of jobs.entries()) assert.equal((await archiveIndex(outputs[i])).length, globals);
    }
  }
}

/** Needs about 10 GB of disk. */
export async function gigabytes(dir: Workspace): Promise<void> {
  const counts = [110, 1100];
  const inputs = [
    await chain(dir, FORMATS.ELF, counts[0], { tableSize: 2 ** 22 }),
    await chain(dir, FORMATS.ELF, counts[1], { tableSize: 2 ** 22 }),
  ];
  const output = dir.path("libhuge.a");
  const last = number(counts[1] - 1);
  for (const [title, args, tail] of [
    ["prelinked", ["--all-load", "-k", "^f_"], `f_${last} in merged.o`],
    ["repacked", [], `f_${last} in m${last}.o`],
  ] as const) {
    const contenders = counts.map((count, i) => ({
      ...arweld(`${((count * 4) / 1024).toFixed(2)} GiB`, output, [...args, ...inputs[i]]),
      once: true,
    }));
    dir.race(`ELF members of 4 MiB, ${title}`, 0, contenders);
    // llvm-nm follows the index to each member, and reads the tables that lie past 4 GiB.
    const listing = await run(tool("llvm-nm"), ["--print-armap", "--defined-only", "--extern-only", output]);
    assert(listing.includes(tail) && listing.includes(` T f_${last}`));
  }
  for (const path of [output, ...inputs.flat()]) rmSync(path);
}
