import { readFile } from "node:fs/promises";
import { describe, expect, test } from "vitest";
import { expectViolation, faultsIn } from "../support/macho-validator/faults/fault-tests.js";
import { ObjectEditor } from "../support/macho-validator/faults/object-editor.js";
import { validateMachOObject } from "../support/macho-validator/index.js";
import { LC } from "../support/macho-validator/read/constants.js";
import { appleTarget, MACOS_ARM64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm } from "../support/source.js";

const SOURCE = "int one(void) { return 1; }";
const IOS_SIMULATOR = 7;

describe("platform commands", () => {
  const zippered = asm(".data\n_x: .long 1", ["-darwin-target-variant", "arm64-apple-ios16-macabi"]);
  const catches = faultsIn(MACOS_ARM64, zippered);
  const setFirstPlatform = (platform) => (o) => o.command(LC.BUILD_VERSION).writeUInt32LE(platform, 8);

  catches("one platform twice", "platform-repeated", setFirstPlatform(6));
  catches("both forms", "platform-repeated", (o) => o.command(LC.BUILD_VERSION).writeUInt32LE(LC.VERSION_MIN_MACOSX));
  catches("a simulator beside a device", "device-and-simulator", setFirstPlatform(IOS_SIMULATOR));
});

test("a platform is required, unless no input names one", async () => {
  const dir = await scratchDir();
  const named = await dir.object("named.o", SOURCE);
  // clang always names a platform, so a linker option of the same size takes the command's place.
  const object = new ObjectEditor(await readFile(named));
  const command = object.command(LC.BUILD_VERSION).fill(0, 8);
  command.writeUInt32LE(LC.LINKER_OPTION);
  command.writeUInt32LE(1, 8);
  command.write("-lsqlite3", 12);
  const unnamed = await dir.write("unnamed.o", object.bytes);
  expect(await validateMachOObject(named, { inputs: [named, unnamed] })).toEqual([]);
  expect(await validateMachOObject(unnamed, { inputs: [unnamed] })).toEqual([]);
  expectViolation(await validateMachOObject(unnamed), "platform-missing");
  expectViolation(await validateMachOObject(unnamed, { inputs: [named, unnamed] }), "platform-missing");
});

test.each([{}, { format: "gnu" }, { thin: true }] as const)(
  "a simulator input in a device object is found in an archive %o",
  async (options) => {
    const dir = await scratchDir(appleTarget("arm64-apple-ios15"));
    const device = await dir.object("device.o", SOURCE);
    const simulator = await dir.for(appleTarget("arm64-apple-ios15-simulator")).object("for-the-simulator.o", SOURCE);
    const validate = async (files) =>
      validateMachOObject(device, { inputs: [await dir.archive("libin.a", files, options)] });
    expect(await validate([device])).toEqual([]);
    expectViolation(await validate([device, simulator]), "device-and-simulator: for-the-simulator.o for iOS simulator");
  },
);

test("on Intel, the old iOS command means the simulator", async () => {
  const dir = await scratchDir(appleTarget("x86_64-apple-ios15-simulator"));
  const output = await dir.object("new.o", SOURCE);
  const old = await dir.for(appleTarget("x86_64-apple-ios10-simulator")).object("old.o", SOURCE);
  expect(new ObjectEditor(await readFile(old)).command(LC.VERSION_MIN_IPHONEOS)).toHaveLength(16);
  expect(await validateMachOObject(output, { inputs: [old] })).toEqual([]);
});

test("arm64e keeps its inputs' ABI byte", async () => {
  const dir = await scratchDir(appleTarget("arm64e-apple-ios15"));
  const bytes = await readFile(await dir.object("one.o", SOURCE));
  const withAbi = (byte) => dir.write(`abi-${byte}.o`, Buffer.from(bytes).fill(byte, 11, 12));
  const inputs = [await withAbi(0x80)];
  expect(await validateMachOObject(inputs[0], { inputs })).toEqual([]);
  expectViolation(await validateMachOObject(await withAbi(0), { inputs }), "arm64e-abi");
  expectViolation(await validateMachOObject(await withAbi(0x81), { inputs }), "arm64e-abi");
});
