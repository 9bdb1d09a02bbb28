import { c, type Source } from "../source.js";
import { runTool } from "../tools.js";
import { debianLibrary } from "./debian.js";

export interface LlvmSdk {
  /**
   * Defines `char *PREFIX_rewrite(const char *ir)`, which parses, verifies and prints a module, or returns the error,
   * and `void *PREFIX_context(void)`, which differs between two copies of LLVM.
   */
  source: Source;
  /** Debian's static libraries for the host, in link order. */
  libraries: string[];
  /** The shared libraries that a program needs after those. */
  system: string[];
}

/** An SDK on a large C++ dependency. With `optimize` it also runs -O2, which takes in many times as much of LLVM. */
export async function llvmSdk(prefix: string, { optimize = false } = {}): Promise<LlvmSdk> {
  const config = async (...args: string[]) => (await runTool("llvm-config", ["--link-static", ...args])).trim();
  const libraries = await config("--libfiles", "irreader", "analysis", ...(optimize ? ["passes"] : []));
  const text = `
    #include <llvm-c/Analysis.h>
    #include <llvm-c/Core.h>
    #include <llvm-c/IRReader.h>
    #include <llvm-c/Transforms/PassBuilder.h>
    #include <string.h>
    void *${prefix}_context(void) { return LLVMGetGlobalContext(); }
    char *${prefix}_rewrite(const char *ir) {
      LLVMModuleRef module;
      char *error;
      LLVMMemoryBufferRef buffer = LLVMCreateMemoryBufferWithMemoryRangeCopy(ir, strlen(ir), "ir");
      if (LLVMParseIRInContext(LLVMGetGlobalContext(), buffer, &module, &error)) return error;
      if (LLVMVerifyModule(module, LLVMReturnStatusAction, &error)) return error;
    #if ${Number(optimize)}
      LLVMErrorRef failure = LLVMRunPasses(module, "default<O2>", NULL, LLVMCreatePassBuilderOptions());
      if (failure) return LLVMGetErrorMessage(failure);
    #endif
      return LLVMPrintModuleToString(module);
    }`;
  return {
    source: c(text, ["-isystem", await config("--includedir")]),
    libraries: libraries.split(" "),
    system: [debianLibrary("libz.so.1", "zlib1g"), debianLibrary("libzstd.so.1", "libzstd1")],
  };
}

/** One line, free of quotes, to put in a C string. Printed, it has "mul i32 6, 7"; optimized, "ret i32 42". */
export const SAMPLE_IR = "define i32 @answer() { %product = mul i32 6, 7 ret i32 %product }";
