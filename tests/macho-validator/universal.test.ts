import { readFile } from "node:fs/promises";
import { expect, test } from "vitest";
import { EVERY_FORM, expectViolation } from "../support/macho-validator/faults/fault-tests.js";
import { validateMachOLibrary, validateMachOObject } from "../support/macho-validator/index.js";
import { appleTarget, MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir, type ScratchDir } from "../support/scratch.js";
import { asm } from "../support/source.js";
import { runTool } from "../support/tools.js";

const SOURCE = "int one(void) { return 1; }";
/** Offsets of the fields in the first entry of the header; the second is 20 bytes on. */
const FAT_ARCH = { cputype: 8, cpusubtype: 12, offset: 16, size: 20, align: 24 };
const SECOND = 20;

async function universal(dir: ScratchDir, targets, source: Parameters<ScratchDir["object"]>[1] = SOURCE, flags = []) {
  const slices = await Promise.all(targets.map((target) => dir.for(target).library(`lib${target.arch}.a`, source)));
  await runTool("llvm-lipo", ["-create", ...slices, ...flags, "-output", dir.path("universal.a")]);
  return dir.path("universal.a");
}

test.each([[[]], [["-fat64"]]])("a universal file from llvm-lipo %j passes", async (flags) => {
  expect(await validateMachOLibrary(await universal(await scratchDir(), EVERY_FORM, SOURCE, flags))).toEqual([]);
});

test.each([
  ["no slices", "slice-placement: no slices", (bytes) => bytes.writeUInt32BE(0, 4)],
  ["a slice past the end", "slice-placement: ends after", (bytes) => bytes.writeUInt32BE(1e6, SECOND + FAT_ARCH.size)],
  ["a slice over the header", "slice-placement: overlaps", (bytes) => bytes.writeUInt32BE(8, FAT_ARCH.offset)],
  ["too small an alignment", "slice-alignment", (bytes) => bytes.writeUInt32BE(2, FAT_ARCH.align)],
  ["a slice off its alignment", "slice-alignment", (bytes) => bytes.writeUInt32BE(20, FAT_ARCH.align)],
  ["a wrong label", "slice-architecture: not of its", (bytes) => bytes.writeUInt32BE(8, FAT_ARCH.cpusubtype)],
  [
    "one architecture twice",
    "slice-architecture: repeated",
    (bytes) => bytes.copy(bytes, SECOND + FAT_ARCH.cputype, FAT_ARCH.cputype, FAT_ARCH.offset),
  ],
])("a universal file fails with %s", async (_, expected, damage) => {
  const dir = await scratchDir();
  const sound = await universal(dir, MACOS_TARGETS);
  expect(await validateMachOLibrary(sound)).toEqual([]);
  const bytes = await readFile(sound);
  damage(bytes);
  expectViolation(await validateMachOLibrary(await dir.write("damaged.a", bytes)), expected);
});

test("the objects of every slice are checked", async () => {
  const library = await universal(await scratchDir(), MACOS_TARGETS, asm(".data\n_packed: .quad _packed"));
  const rules = (await validateMachOLibrary(library)).map(({ rule }) => rule);
  expect(rules).toEqual(["pointer-alignment", "pointer-alignment"]);
});

test("a device slice and a simulator slice do not make one library, but may be one input", async () => {
  const dir = await scratchDir(appleTarget("arm64-apple-ios15"));
  const mixed = await universal(dir, [dir.target, appleTarget("x86_64-apple-ios15-simulator")]);
  expectViolation(await validateMachOLibrary(mixed), "device-and-simulator");

  const simulator = dir.for(appleTarget("arm64-apple-ios15-simulator"));
  const validate = async (folder) => validateMachOObject(await folder.object("one.o", SOURCE), { inputs: [mixed] });
  expect(await validate(dir)).toEqual([]);
  expectViolation(await validate(simulator), "device-and-simulator");
});
