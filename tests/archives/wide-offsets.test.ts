import { open, readFile } from "node:fs/promises";
import { merge } from "arweld";
import { describe, expect, test } from "vitest";
import { nameListOf } from "../../src/formats/ar/name-list.js";
import { planDarwinArchive } from "../../src/formats/ar/write-darwin.js";
import { planGnuArchive } from "../../src/formats/ar/write-gnu.js";
import { planFatFile } from "../../src/formats/fat.js";
import { expectValidMachO } from "../cli/command-line.js";
import { HOST_ELF } from "../support/elf/target.js";
import { merged } from "../support/macho/merged.js";
import { MACOS_ARM64, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { archiveIndex, definedGlobals } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

const GIB = 2 ** 30;

/** A number among the parts is a hole of that size, which takes no room on disk. */
async function writeSparse(path: string, parts: readonly (Uint8Array | number)[]): Promise<string> {
  const file = await open(path, "w");
  let at = 0;
  for (const part of parts) {
    at += typeof part === "number" ? part : (await file.write(part, 0, part.length, at)).bytesWritten;
  }
  await file.close();
  return path;
}

describe.each([
  { target: HOST_ELF, plan: planGnuArchive, narrow: "/  ", wide: "/SYM64/", symbol: "api" },
  { target: MACOS_X86_64, plan: planDarwinArchive, narrow: "__.SYMDEF ", wide: "__.SYMDEF_64", symbol: "_api" },
])("$wide", ({ target, plan, narrow, wide, symbol }) => {
  const head = async (path: string): Promise<string> => {
    const file = await open(path);
    const { buffer } = await file.read(Buffer.alloc(96)).finally(() => file.close());
    return buffer.toString("latin1");
  };

  /** An archive as arweld plans it: two holes of `holeSize` bytes, then bitcode, whose names only the index gives. */
  async function archiveBehindHoles(holeSize: number) {
    const dir = await scratchDir(target);
    const bitcode = await readFile(await dir.object("api.o", c("int api;", ["-flto"])));
    const holes = ["hole1", "hole2"].map((name) => ({ name, size: holeSize, symbols: nameListOf([]) }));
    const last = { name: "api.o", size: bitcode.length, symbols: nameListOf([Buffer.from(symbol)]) };
    const { tables, frames } = plan([...holes, last]);
    const members = frames.flatMap(({ header, padding }, i) => [
      header,
      i < holes.length ? holeSize : bitcode,
      Buffer.alloc(padding, "\n"),
    ]);
    return { dir, library: await writeSparse(dir.path("libhuge.a"), [...tables, ...members]) };
  }

  test.each([
    ["just below 4 GiB", 2 * GIB - 256, narrow],
    ["just past 4 GiB", 2 * GIB, wide],
  ])("llvm-nm follows the index to a member %s", async (_, holeSize, indexName) => {
    const { library } = await archiveBehindHoles(holeSize);
    expect(await head(library)).toContain(indexName);
    expect(await archiveIndex(library)).toEqual([{ name: symbol, member: "api.o" }]);
  });

  async function expectIndexCarriedOver(library: string, output: string, exclude: string[]): Promise<void> {
    await merge({ inputs: [library], output, exclude });
    expect(await archiveIndex(output)).toEqual([{ name: symbol, member: "api.o" }]);
    expect(await definedGlobals(output)).toEqual([symbol]);
    if (target === MACOS_X86_64) await expectValidMachO(output);
  }

  test("a member past 4 GiB is read, with its entry in the index", async () => {
    const { dir, library } = await archiveBehindHoles(3 * GIB);
    await expectIndexCarriedOver(library, dir.path("libout.a"), ["*@hole?"]);
  });

  test("llvm-ar's 64-bit index is read", async () => {
    const dir = await scratchDir(target);
    const [library, bitcode] = [dir.path("liba.a"), await dir.object("api.o", c("int api;", ["-flto"]))];
    const env = { SYM64_THRESHOLD: "1" };
    await runTool("llvm-ar", [`--format=${target.archiveFormat}`, "qcs", library, bitcode], { env });
    expect(await head(library)).toContain(wide);
    await expectIndexCarriedOver(library, dir.path("libout.a"), []);
  });
});

test("a universal file with a slice past 4 GiB is written and read", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const archive = await readFile(await dir.library("liba.a", "int api;"));
  const { header, offsets } = planFatFile([
    { cpu: { type: 0x01000007, subtype: 3 }, size: 5 * GIB },
    { cpu: { type: 0x0100000c, subtype: 0 }, size: archive.length },
  ]);
  const library = await writeSparse(dir.path("libhuge.a"), [header, offsets[1] - header.length, archive]);
  expect(await definedGlobals(library, ["--arch=arm64"])).toEqual(["_api"]);

  const { output } = await merged(dir, [dir.path("liba.a")]);
  await merge({ inputs: [library], output: dir.path("libout.a"), architectures: ["arm64"] });
  expect(await readFile(dir.path("libout.a"))).toEqual(await readFile(output));
});
