// How the names in users' files meet the names in libraries, and how those are written out again.
import { readFile } from "node:fs/promises";
import { merge } from "arweld";
import { afterAll, describe, expect, test } from "vitest";
import { arweld } from "../support/arweld-command.js";
import { compileOnlyTarget } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";

const dir = await scratchDir(compileOnlyTarget("x86_64-linux-gnu"), afterAll);
const output = dir.path("out.a");

describe.each([
  ["exportedSymbolsLists", "NAME"],
  ["versionScripts", "{ global: NAME; local: *; };"],
  ["symbolOrderFile", "NAME"],
  ["sectionOrderFile", ".text.NAME"],
  ["sectionOrderFile", ".text : { *(.text.NAME) }"],
])("%s %j", async (option, text) => {
  const long = "a".repeat(2000);
  const source = c(`void first(void) {} void café(void) {} void ${long}(void) {} void ${long}b(void) {}`, [
    "-ffunction-sections",
  ]);
  const inputs = [await dir.library("liba.a", source)];
  async function bytesWith(name: string): Promise<Buffer> {
    const file = await dir.write("names.txt", text.replace("NAME", name));
    await merge({ inputs, output, fatalWarnings: true, [option]: option.endsWith("s") ? [file] : file });
    return readFile(output);
  }

  test("reads the same in NFC and NFD", async () => {
    expect(await bytesWith("café".normalize("NFD"))).toEqual(await bytesWith("café"));
  });

  if (option === "symbolOrderFile") return;
  test("takes a wildcard that a backtracking matcher would never finish", async () => {
    expect(await bytesWith("*a*a*a*a*a*a*a*a*b")).toEqual(await bytesWith(`${long}b`));
  });
});

test("control codes in a member's name reach no map and no report", async () => {
  const name = 'a"\x1b\x7f\x9b\u202e.o';
  const library = await dir.library("libodd.a", { [name]: "int api;" });
  const run = (map: string) => arweld(["--json", "--map", map, "-k", "api", "-o", output, library], { cwd: dir.root });
  await run("map.txt");
  const { stdout } = await run("map.json");
  const [json, text] = await Promise.all(["map.json", "map.txt"].map((file) => readFile(dir.path(file), "utf8")));
  expect(stdout + json + text).toMatch(/^[\n -~]+$/);
  expect(JSON.parse(json).slices[0].members).toMatchObject([{ member: `libodd.a@${name}` }]);
  expect(JSON.parse(stdout).slices[0].members).toEqual([`libodd.a@${name}`]);
  expect(text).toContain(String.raw`libodd.a@a"\x1b\x7f\x9b\u202e.o`);
});
