import { readFile } from "node:fs/promises";
import { createOrder, mergeOrders } from "arweld";
import { expect, test } from "vitest";
import { scratchDir } from "../support/scratch.js";

test("create does not write over a library that it reads", async () => {
  const dir = await scratchDir();
  const library = await dir.library("liba.a", "void api(void) {}");
  const before = await readFile(library);
  const job = { profile: await dir.write("profile", "api"), inputs: [library], output: library };
  await expect(createOrder(job)).rejects.toMatchObject({ code: "usage", reason: "the output is one of the libraries" });
  expect(await readFile(library)).toEqual(before);
});

test.each([".text : {\n*(.text.a)\n}", ".text:{*(.text.a)}", ".text :\n{\n*(.text.a)\n}"])(
  "merge does not shuffle the lines of %j",
  async (script) => {
    const files = [await (await scratchDir()).write("script", script)];
    await expect(mergeOrders({ files })).rejects.toMatchObject({ reason: expect.stringContaining("a linker script") });
  },
);

test("merge takes a glob with braces for an entry", async () => {
  const files = [await (await scratchDir()).write("order", "{liba,libb}.a@*")];
  expect((await mergeOrders({ files })).entries).toEqual(["{liba,libb}.a@*"]);
});
