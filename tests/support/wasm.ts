// Builds WebAssembly programs with clang, wasm-ld and Debian's wasi-libc and libc++, and runs them under node:wasi.
import { readFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { linkSilently } from "./elf/target.js";
import type { Target } from "./target.js";
import { tool } from "./tools.js";

const TRIPLE = "wasm32-wasi";
const RUNNER = fileURLToPath(new URL("wasm-runner.js", import.meta.url));

/** This libc++ is built without exceptions. Symbols have hidden visibility unless a source's flags say otherwise. */
export const WASI: Target = {
  triple: TRIPLE,
  arch: "wasm32",
  archiveFormat: "gnu",
  compiler: async () => [tool("clang"), `--target=${TRIPLE}`, "-fno-exceptions"],
  link: (output, inputs, flags) => {
    const linkerFlags = ["--fatal-warnings", ...flags].flatMap((flag) => ["-Xlinker", flag]);
    return linkSilently(tool("clang++"), [`--target=${TRIPLE}`, ...linkerFlags, ...inputs, "-o", output]);
  },
  launcher: async (program) => [process.execPath, "--no-warnings", RUNNER, program],
};

/** What a linked module exports and imports, as Node reads it, sorted. An import is `module.name`. */
export async function wasmInterface(path: string): Promise<{ exports: string[]; imports: string[] }> {
  const module = await WebAssembly.compile(await readFile(path));
  return {
    exports: WebAssembly.Module.exports(module)
      .map(({ name }) => name)
      .sort(),
    imports: WebAssembly.Module.imports(module)
      .map(({ module, name }) => `${module}.${name}`)
      .sort(),
  };
}
