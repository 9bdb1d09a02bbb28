// These commands read parts of an object that a merge passes over, such as where each function's bytes lie.
import { readFile } from "node:fs/promises";
import { ArweldError, clashes, diff } from "arweld";
import { expect, test } from "vitest";
import { compileOnlyTarget } from "../support/elf/target.js";
import { MACOS_ARM64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";
import { LD64 } from "../support/tools.js";
import { msvcTarget } from "../support/windows/target.js";

const ROUNDS = 60;
const TARGETS = [MACOS_ARM64, msvcTarget(), ...["x86_64-linux-gnu", "wasm32"].map(compileOnlyTarget)];

const source = (id: string) =>
  cxx(`int other(const char *);
    template <int N> int rate() { return other("${id} of two") + N; }
    inline const char *names[2] = {"${id}", "name"};
    template int rate<'${id[0]}'>();
    int ${id}() { return rate<1>() + *names[0]; }`);

test.runIf(!LD64).each(TARGETS)("$triple: a damaged object gets a report or a plain error", async (target) => {
  const dir = await scratchDir(target);
  const [sound, original] = await Promise.all([dir.object("one.o", source("one")), dir.object("two.o", source("two"))]);
  const bytes = await readFile(original);
  const outcomes = new Set<string>();
  for (let round = 0; round < ROUNDS; round++) {
    const damaged = Buffer.from(bytes);
    // Steps that share no factor with the size spread the damage over the file, and the same way in every run.
    for (const step of [7919, 104729])
      damaged[8 + ((round * step) % (bytes.length - 8))] ^= [0xff, 0x01, 0x40][round % 3];
    const path = await dir.write("damaged.o", damaged);
    for (const check of [clashes, diff]) {
      const error = await check({ inputs: [path, sound], demangle: false }).then(
        () => undefined,
        (thrown) => thrown,
      );
      if (error !== undefined) expect(error, error.stack).toBeInstanceOf(ArweldError);
      outcomes.add(error === undefined ? "report" : error.code);
    }
  }
  expect([...outcomes]).toEqual(expect.arrayContaining(["report", "malformed-input"]));
});
