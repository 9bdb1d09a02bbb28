import { fileURLToPath } from "node:url";
import { run } from "../command.js";
import { libcHeaders, libcxxHeaders, linuxLauncher, type LinuxArch } from "../linux-system.js";
import type { CommandLine, Target } from "../target.js";
import { machOLinker, ON_MAC, runTool, tool } from "../tools.js";
import { loader } from "./loader.js";
import { parseAppleTriple, type AppleTriple } from "./triple.js";

const OBJC_HEADERS = fileURLToPath(new URL("include", import.meta.url));

/** Any Apple triple, such as "arm64e-apple-ios15" or "x86_64-apple-ios15-simulator". Only macOS programs run. */
export function appleTarget(triple: string): Target {
  const parsed = parseAppleTriple(triple);
  const toolchain = ON_MAC ? xcodeToolchain(parsed) : llvmToolchain(parsed);
  return { triple, arch: parsed.arch, archiveFormat: "darwin", ...toolchain };
}

export const MACOS_ARM64 = appleTarget("arm64-apple-macos13");
export const MACOS_X86_64 = appleTarget("x86_64-apple-macos13");
/** The targets whose programs run. */
export const MACOS_TARGETS = [MACOS_X86_64, MACOS_ARM64];

type Toolchain = Pick<Target, "compiler" | "link" | "launcher">;

/** ld64 counts even the warnings that -w silences. */
function strictness(flags: readonly string[]): string[] {
  return flags.includes("-w") ? [] : ["-fatal_warnings"];
}

function xcodeToolchain({ triple, sdk }: AppleTriple): Toolchain {
  return {
    compiler: async () => [tool("xcrun"), "--sdk", sdk, "clang", `--target=${triple}`],
    async link(output, inputs, flags) {
      const driver = ["--sdk", sdk, "clang++", `--target=${triple}`];
      const linkerFlags = [...strictness(flags), ...flags].flatMap((flag) => ["-Xlinker", flag]);
      await runTool("xcrun", [...driver, ...linkerFlags, ...inputs, "-lobjc", "-o", output]);
    },
    launcher: async (program) => [program],
  };
}

/** With no SDK, glibc and libc++ stand in for Apple's headers and libraries, and the loader for dyld. */
function llvmToolchain({ triple, arch, platform, version }: AppleTriple): Toolchain {
  const linuxArch: LinuxArch = arch.startsWith("arm") ? "aarch64" : "x86_64";
  return {
    async compiler(language): Promise<CommandLine> {
      const isCxx = language === "cpp" || language === "mm";
      const headers = [...(isCxx ? [await libcxxHeaders()] : []), OBJC_HEADERS];
      return [
        tool("clang"),
        `--target=${triple}`,
        "-nostdlibinc",
        ...headers.flatMap((folder) => ["-isystem", folder]),
        ...libcHeaders(linuxArch).flatMap((folder) => ["-idirafter", folder]),
        // clang defines __nonnull for Apple targets, and glibc gives the name another meaning.
        "-U__nonnull",
        // libc++'s headers must pick the types and layouts that its Linux build has.
        ...(isCxx ? ["-U__APPLE__", "-D__linux__", "-D_GNU_SOURCE"] : []),
      ];
    },
    async link(output, inputs, flags) {
      const { systemStub } = await loader(linuxArch);
      const target = ["-arch", arch, "-platform_version", platform, version, version];
      // The stub comes last, so that a library's definition wins over a namesake in glibc.
      const files = [...inputs, systemStub, "-o", output];
      // Without -Z, ld64 warns that a Mac's folders are missing.
      await run(machOLinker(), [...target, "-Z", ...strictness(flags), "-no_fixup_chains", ...flags, ...files]);
    },
    async launcher(program) {
      return [...linuxLauncher(linuxArch, (await loader(linuxArch)).path), program];
    },
  };
}
