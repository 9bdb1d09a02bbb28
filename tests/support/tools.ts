import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { run, type CommandOptions } from "./command.js";

export const LLVM_VERSION = 19;
export const ON_MAC = process.platform === "darwin";

// Homebrew keeps LLVM off the PATH, where Apple's tools of the same names are.
const HOMEBREW_FOLDERS = [process.env.HOMEBREW_PREFIX ?? "/opt/homebrew", "/usr/local"].flatMap((prefix) =>
  [`llvm@${LLVM_VERSION}`, `lld@${LLVM_VERSION}`, "llvm", "lld"].map((formula) => join(prefix, "opt", formula, "bin")),
);

/** The path of a tool, given its plain name such as "llvm-nm". The LLVM release that the tests expect comes first. */
export function tool(name: string): string {
  const folders = [...(ON_MAC ? HOMEBREW_FOLDERS : []), ...(process.env.PATH ?? "").split(delimiter)];
  const candidates = [`${name}-${LLVM_VERSION}`, name].flatMap((file) => folders.map((folder) => join(folder, file)));
  const found = candidates.find((path) => existsSync(path));
  if (!found) throw new Error(`The tests need ${name}, which is not installed. scripts/test.sh installs it.`);
  return found;
}

/** Runs a tool that must succeed, and returns its standard output. */
export async function runTool(name: string, args: readonly string[], options?: CommandOptions): Promise<string> {
  return run(tool(name), args, options);
}

/** Apple's linker, if that is what links: Xcode's own on a Mac, and ld64 built for Linux under scripts/test-ld64.sh. */
export const LD64 = ON_MAC
  ? execFileSync("xcrun", ["--find", "ld"], { encoding: "utf8" }).trim()
  : process.env.TEST_LD64;

/** What links the tests' Mach-O programs. */
export function machOLinker(): string {
  return LD64 ?? tool("ld64.lld");
}
