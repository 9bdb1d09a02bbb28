// Dylibs that are linked with LLVM's own runtime libraries for macOS.
import { merge } from "arweld";
import { expect, test } from "vitest";
import { described, importsOf } from "../frameworks/dynamic-images.js";
import { condaPackages } from "../support/conda.js";
import { MACOS_ARM64, MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { c } from "../support/source.js";
import { machOLinker, tool } from "../support/tools.js";

const TOOLCHAIN = await condaPackages("compiler-rt22_osx-64=22.1.0", { dependencies: false });

async function dylib(dir, source, linker = machOLinker()) {
  const inputs = [await dir.library("libsdk.a", source)];
  const { output, diagnostics } = await merge({ inputs, output: dir.path("libsdk.dylib"), linker, sdk: TOOLCHAIN });
  expect(diagnostics.map(({ code }) => code)).toEqual(["imports-unbound"]);
  return output;
}

test.each([
  [MACOS_X86_64, tool("ld64.lld")],
  [MACOS_ARM64, machOLinker()],
])("@available asks the system for its version (%#)", async (target, linker) => {
  const dir = await scratchDir(target);
  const since = (version) =>
    `int has${version}(void) { if (__builtin_available(macOS ${version}, *)) return 1; return 0; }`;
  const main =
    'int printf(const char *, ...), has14(void), has15(void); int main(void) { printf("%d %d", has14(), has15()); }';
  const program = await dir.link([await dylib(dir, since(14) + since(15), linker)], main, {
    flags: ["-rpath", dir.root],
  });
  expect(await program.run()).toBe("1 0");
});

test("instrumented code gets the profiler's and the sanitizer's runtime", async () => {
  const dir = await scratchDir();
  const output = await dylib(
    dir,
    c("int sdk(int *p) { return *p; }", ["-fprofile-instr-generate", "-fsanitize=address"]),
  );
  const imports = await importsOf(output, "x86_64");
  expect(imports.___asan_init).toMatch(/^from libclang_rt/);
  expect(imports).not.toHaveProperty("___llvm_profile_runtime");
  expect((await described(output, "x86_64")).runPaths).toEqual([
    "@executable_path",
    `${TOOLCHAIN}/lib/clang/22/lib/darwin`,
  ]);
});
