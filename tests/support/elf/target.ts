import { symlink } from "node:fs/promises";
import { join } from "node:path";
import { cachedFolder, fingerprint } from "../cache.js";
import { attempt } from "../command.js";
import { HOST_ARCH } from "../linux-system.js";
import type { CommandLine, Target } from "../target.js";
import { tool } from "../tools.js";
import { clangLinkCommand, forLinker } from "./link-command.js";
import { ELF_ARCHES, MACHINES, type Compiler, type ElfArch, type Linker } from "./machines.js";

export interface Toolchain {
  /** clang unless given. It also drives the link. */
  compiler?: Compiler;
  /** lld unless given. */
  linker?: Linker;
  /** For the driver when it links a program, such as "-static" or "-no-pie". */
  programFlags?: readonly string[];
}

export interface LinuxTarget extends Target {
  arch: ElfArch;
  /** For test titles: "riscv64 gcc lld". */
  name: string;
  toolchain: Required<Toolchain>;
  /** The same processor, with part of the toolchain changed. */
  with(change: Toolchain): LinuxTarget;
  /** Like `link`, for a shared library. */
  linkShared(output: string, inputs: readonly string[], flags: readonly string[]): Promise<void>;
}

/** Linux with glibc and libstdc++. Linking and running need a Linux host. */
export function linuxTarget(arch: ElfArch, choice: Toolchain = {}): LinuxTarget {
  const toolchain: Required<Toolchain> = { compiler: "clang", linker: "lld", programFlags: [], ...choice };
  const { compiler, linker, programFlags } = toolchain;
  const { triple } = MACHINES[arch];

  async function link(kind: readonly string[], output: string, inputs: readonly string[], flags: readonly string[]) {
    const driver: CommandLine = [...(await linkDriver(triple, toolchain)), "-pthread", ...kind];
    const linkerFlags = ["--fatal-warnings", ...flags];
    const [file, ...args] =
      compiler === "clang"
        ? await clangLinkCommand(driver, linkerFlags, inputs, output)
        : [...driver, ...forLinker(linkerFlags), ...inputs, "-o", output];
    await linkSilently(file, args);
  }

  return {
    triple,
    arch,
    name: [arch, compiler, linker, ...programFlags].join(" "),
    toolchain,
    archiveFormat: "gnu",
    with: (change) => linuxTarget(arch, { ...toolchain, ...change }),
    compiler: async () => (compiler === "gcc" ? [tool(`${triple}-gcc`), "-fPIC"] : clangFor(triple)),
    link: (...args) => link(programFlags, ...args),
    linkShared: (...args) => link(["-shared", "-Wl,-z,defs"], ...args),
    launcher: async (program) => (arch === HOST_ARCH ? [program] : emulator(arch, program)),
  };
}

/** One target for each linker that serves the processor. */
export function everyLinker(arch: ElfArch, toolchain: Omit<Toolchain, "linker"> = {}): LinuxTarget[] {
  return MACHINES[arch].linkers.map((linker) => linuxTarget(arch, { ...toolchain, linker }));
}

/** One target for each processor. Every one has "bfd" and "lld". */
export function everyMachine(toolchain: Toolchain = {}): LinuxTarget[] {
  return ELF_ARCHES.map((arch) => linuxTarget(arch, toolchain));
}

export const HOST_ELF = linuxTarget(HOST_ARCH);

/** Any ELF triple that clang knows, such as "mips-linux-gnu". Sources can include only clang's own headers. */
export function compileOnlyTarget(triple: string): Target {
  const refuse = () => Promise.reject(new Error(`The tests only compile for ${triple}.`));
  return {
    triple,
    arch: triple.split("-")[0],
    archiveFormat: "gnu",
    compiler: async () => [...clangFor(triple), "-nostdlibinc"],
    link: refuse,
    launcher: refuse,
  };
}

/** Some complaints escape --fatal-warnings, such as GNU ld's about a faulty .eh_frame, so any message is a failure. */
export async function linkSilently(file: string, args: readonly string[]): Promise<void> {
  const { status, stderr } = await attempt(file, args);
  if (status !== 0 || stderr !== "") throw new Error(`${[file, ...args].join(" ")}\nended with ${status}:\n${stderr}`);
}

function clangFor(triple: string): CommandLine {
  return [tool("clang"), `--target=${triple}`, "-fPIC"];
}

async function linkDriver(triple: string, { compiler, linker }: Required<Toolchain>): Promise<CommandLine> {
  const path = tool(linker === "bfd" || linker === "gold" ? `${triple}-ld.${linker}` : `ld.${linker}`);
  if (compiler === "clang") return [tool("clang++"), `--target=${triple}`, `--ld-path=${path}`];
  // GCC takes no linker's path, only a folder in which to look for `ld`.
  const folder = await cachedFolder(`ld-${fingerprint([path])}`, (draft) => symlink(path, join(draft, "ld")));
  return [tool(`${triple}-g++`), `-B${folder}/`];
}

function emulator(arch: ElfArch, program: string): CommandLine {
  const root = `/usr/${MACHINES[arch].triple}`;
  // The host's ld.so.cache may list another build of glibc for the processor, which would not suit this loader.
  return [tool(`qemu-${arch}`), "-L", root, "-E", `LD_LIBRARY_PATH=${root}/lib`, program];
}
