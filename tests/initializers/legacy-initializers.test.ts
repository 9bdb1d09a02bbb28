import { checkOrder, merge } from "arweld";
import { expect, test } from "vitest";
import { HOST_ELF } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { ON_MAC } from "../support/tools.js";

const inCtors = (body: string) => `static void start(void) { ${body} }
  __attribute__((used, section(".ctors"))) static void (*entry)(void) = start;`;

test.runIf(!ON_MAC).each([["lib.a@writer.o\nlib.a@reader.o"], ["lib.a@reader.o\nlib.a@writer.o"]])(
  "with .ctors in the order %j, check finds a bug just when the program has one",
  async (order) => {
    const dir = await scratchDir(HOST_ELF);
    const library = await dir.library("lib.a", {
      "writer.o": `int limit; int source(void); ${inCtors("limit = source();")}`,
      "reader.o": `extern int limit; int seen; ${inCtors("seen = limit;")}`,
    });
    const job = { inputs: [library], orderFile: await dir.write("init.order", order) };
    const { output } = await merge({ ...job, output: dir.path("libout.a") });
    const main = `extern int seen; int printf(const char *, ...); int source(void) { return 7; }
    int main(void) { printf("%d", seen); }`;
    const printed = await (await dir.link([output], main)).run();
    const { slices } = await checkOrder(job);
    expect(slices[0].findings).toHaveLength(printed === "7" ? 0 : 1);
  },
);
