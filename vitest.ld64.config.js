import { defineConfig } from "vitest/config";
import base from "./vitest.config.js";

if (!process.env.TEST_LD64) throw new Error("These tests need Apple's ld64. scripts/test-ld64.sh installs it.");

/** These take long for what a second linker adds: large libraries, wide matrices, or choices made before any link. */
const SLOW_TO_REPEAT = [
  "tests/{order,hiding,selection,properties}/**",
  "tests/bundles/real-libraries.test.ts",
  "tests/macho/{skia,strip-names,symbol-order,dead-code*,debug-*}.test.ts",
];

// The tests that link Mach-O programs and dylibs, once more with ld64, those that only it can pass, and those that need
// other packages from conda-forge.
export default defineConfig({
  test: {
    ...base.test,
    include: [
      "tests/{ld64,conda,macho,order,hiding,selection,rename,frameworks,audit,dyld}/**/*.test.ts",
      "tests/toolchain/{dylib,dsym}.test.ts",
      "tests/bundles/real-libraries.test.ts",
      "tests/properties/programs.test.ts",
    ],
    exclude: [
      // It spends its time on merging, which is the same under either linker.
      "tests/order/large-lists.test.ts",
      // These link nothing with ld64.
      "tests/{rename,audit}/{elf,coff,wasm}{,-*}.test.ts",
      "tests/rename/cmake.test.ts",
      ...(process.env.TEST_QUICK ? SLOW_TO_REPEAT : []),
    ],
  },
});
