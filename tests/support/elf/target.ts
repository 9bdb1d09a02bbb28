import { HOST_ARCH, linuxLauncher, type LinuxArch } from "../linux-system.js";
import type { Target } from "../target.js";
import { runTool, tool } from "../tools.js";

/** Linux, linked by lld, with libstdc++ on the host's architecture. Linking and running need a Linux host. */
export function linuxTarget(arch: LinuxArch): Target {
  const triple = `${arch}-linux-gnu`;
  return {
    triple,
    arch,
    archiveFormat: "gnu",
    compiler: async () => [tool("clang"), `--target=${triple}`, "-fPIC"],
    async link(output, inputs, flags) {
      const driverFlags = [`--target=${triple}`, `--ld-path=${tool("ld.lld")}`, "-pthread"];
      const linkerFlags = ["--fatal-warnings", ...flags].flatMap((flag) => ["-Xlinker", flag]);
      await runTool(arch === HOST_ARCH ? "clang++" : "clang", [
        ...driverFlags,
        ...linkerFlags,
        ...inputs,
        "-o",
        output,
      ]);
    },
    launcher: async (program) => linuxLauncher(arch, program),
  };
}

export const HOST_ELF = linuxTarget(HOST_ARCH);
