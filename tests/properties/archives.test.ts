import { readFile } from "node:fs/promises";
import { merge } from "arweld";
import fc from "fast-check";
import { expect, test } from "vitest";
import { HOST_ELF } from "../support/elf/target.js";
import { MACOS_ARM64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { archiveIndex, memberNames } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

const name = fc.stringMatching(/^[a-zé0-9_][a-zé0-9_ .@#+-]{0,30}[a-z]$/);
const contents = fc.string({ unit: "grapheme-ascii", maxLength: 70 }).map((text) => `data:${text}`);
const members = fc.uniqueArray(fc.record({ name, contents }), { selector: ({ name }) => name, maxLength: 8 });
const form = fc.constantFrom({ format: "gnu" }, { format: "bsd" }, { thin: true }, { format: "gnu", index: false });

test.each([HOST_ELF, MACOS_ARM64])("any archive with an $triple object round-trips", async (target) => {
  const dir = await scratchDir(target);
  const object = await dir.object("Object.o", "int answer(void) { return 42; }");
  const [once, twice] = [dir.path("once.a"), dir.path("twice.a")];
  const roundTrip = fc.asyncProperty(members, form, async (members, form) => {
    const files = await Promise.all(members.map(({ name, contents }) => dir.write(`members/${name}`, contents)));
    await merge({ inputs: [await dir.archive("in.a", [...files, object], form)], output: once });
    expect(await memberNames(once)).toEqual([...members.map(({ name }) => name), "Object.o"]);
    expect((await archiveIndex(once)).map(({ member }) => member)).toEqual(["Object.o"]);
    if (members.length > 0) {
      // A Darwin archive pads each member with line feeds, and counts them in its size.
      const printed = await runTool("llvm-ar", ["p", once, ...members.map(({ name }) => name)]);
      expect(printed.replaceAll("\n", "")).toBe(members.map(({ contents }) => contents).join(""));
    }
    await merge({ inputs: [once], output: twice });
    expect(await readFile(twice)).toEqual(await readFile(once));
  });
  await fc.assert(roundTrip, { seed: 1, numRuns: 25 });
});
