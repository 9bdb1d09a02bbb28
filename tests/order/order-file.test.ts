import { expect, test } from "vitest";
import { readOrderFile } from "../../src/order/order-file.js";
import { scratchDir } from "../support/scratch.js";

test("entries come in NFC, with their lines", async () => {
  const dir = await scratchDir();
  const path = await dir.write("init.order", "# first\nliba.a@cafe\u0301.o\n\n liba.a@util.o#2 \n");
  expect(await readOrderFile(path)).toEqual([
    { text: "liba.a@caf\u00e9.o", place: `${path}:2` },
    { text: "liba.a@util.o#2", place: `${path}:4` },
  ]);
});

test("a missing order file is named", async () => {
  const dir = await scratchDir();
  const path = dir.path("missing.order");
  await expect(readOrderFile(path)).rejects.toMatchObject({
    code: "unreadable-file",
    place: path,
    reason: "cannot read the order file: no such file or directory",
  });
});
