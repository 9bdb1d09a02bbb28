import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { checkOrder, suggestOrder } from "arweld";
import { expect, test } from "vitest";
import { HOST_ELF } from "../support/elf/target.js";
import { skiaAndroidLibraries } from "../support/real/skia-android.js";
import { skiaLibraries } from "../support/real/skia.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { ON_MAC, runTool } from "../support/tools.js";

test.each([
  ["macOS", () => skiaLibraries(), 2],
  ["Android arm64", () => skiaAndroidLibraries("arm64-v8a"), 1],
  ["Android armv7", () => skiaAndroidLibraries("armeabi-v7a"), 1],
])("Skia for %s has no findings", async (_, libraries, sliceCount) => {
  const { slices } = await checkOrder({ inputs: await libraries() });
  expect(slices).toMatchObject(Array(sliceCount).fill({ initializerCount: 9, findings: [] }));
});

test.runIf(!ON_MAC)("among all of LLVM, only an initializer that we add needs another", async () => {
  const folder = (await runTool("llvm-config", ["--libdir"])).trim();
  const llvm = (await readdir(folder)).filter((name) => /^libLLVM.*\.a$/.test(name)).map((name) => join(folder, name));
  const hasty = await (
    await scratchDir(HOST_ELF)
  ).library(
    "libHasty.a",
    c(`void *LLVMModuleCreateWithName(const char *); void *module;
      __attribute__((constructor)) static void start(void) { module = LLVMModuleCreateWithName("early"); }`),
  );
  const { slices, constraints } = await suggestOrder({ inputs: [hasty, ...llvm] });
  expect(slices[0].initializerCount).toBeGreaterThan(500);
  expect(new Set(constraints.map(({ user }) => user))).toEqual(new Set(["libHasty.a@Hasty.o"]));
  expect(constraints).toContainEqual(
    expect.objectContaining({
      provider: "libLLVMCore.a@BasicBlock.cpp.o",
      cause: expect.objectContaining({
        confidence: "high",
        variable: expect.objectContaining({ name: "UseNewDbgInfoFormat" }),
      }),
    }),
  );
});
