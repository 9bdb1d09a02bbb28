import { readFile } from "node:fs/promises";
import { ArweldError, inspect, suggestOrder } from "arweld";
import fc from "fast-check";
import { expect, test } from "vitest";
import { compileOnlyTarget } from "../support/elf/target.js";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";

const TARGETS = [
  ...MACOS_TARGETS,
  ...["x86_64", "aarch64", "thumbv7"].map((cpu) => compileOnlyTarget(`${cpu}-linux-gnu`)),
];
const SOURCE = `int opaque(int); struct Cell { int n; Cell(int x) : n(x ? opaque(x) : 0) {} ~Cell(); };
  inline Cell shared(1); static Cell own(shared.n); __attribute__((constructor(200))) void early() { opaque(own.n); }`;

test.each(TARGETS)("a damaged object for $triple gets a report or an ArweldError", async (target) => {
  const dir = await scratchDir(target);
  const intact = await readFile(await dir.object("intact.o", cxx(SOURCE)));
  const changes = fc.array(fc.tuple(fc.nat(intact.length - 1), fc.nat(255)), { minLength: 1, maxLength: 6 });
  const outcomes = new Set<string>();
  for (const damage of fc.sample(changes, { numRuns: 150, seed: 1 })) {
    const bytes = Buffer.from(intact);
    for (const [at, value] of damage) bytes[at] = value;
    const options = { inputs: [await dir.write("damaged.o", bytes)], demangle: false };
    const outcome = await Promise.all([suggestOrder(options), inspect({ ...options, initializers: true })]).then(
      () => "report",
      (error) => (error instanceof ArweldError ? "refusal" : error.stack),
    );
    outcomes.add(outcome);
  }
  expect([...outcomes].sort()).toEqual(["refusal", "report"]);
});
