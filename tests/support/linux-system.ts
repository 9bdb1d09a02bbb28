import { mkdir, readdir, realpath, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { cachedFolder } from "./cache.js";
import { attempt } from "./command.js";
import type { CommandLine } from "./target.js";
import { LLVM_VERSION, runTool, tool } from "./tools.js";

/** A Linux architecture whose programs run here: directly, or under qemu-user with Debian's cross libraries. */
export type LinuxArch = "x86_64" | "aarch64";

export const HOST_ARCH: LinuxArch = process.arch === "arm64" ? "aarch64" : "x86_64";

const DEBIAN_ARCH = { x86_64: "amd64", aarch64: "arm64" };
const LIBCXX_PACKAGES = ["libc++1", "libc++abi1", "libunwind"].map((name) => `${name}-${LLVM_VERSION}`);

export function libcHeaders(arch: LinuxArch): string[] {
  return arch === HOST_ARCH ? [`/usr/include/${arch}-linux-gnu`, "/usr/include"] : [`/usr/${arch}-linux-gnu/include`];
}

export function libcFolder(arch: LinuxArch): string {
  return arch === HOST_ARCH ? `/usr/lib/${arch}-linux-gnu` : `/usr/${arch}-linux-gnu/lib`;
}

async function llvmPrefix(): Promise<string> {
  return join(await realpath(tool("clang")), "../..");
}

/** libc++'s headers are the same for every architecture. */
export async function libcxxHeaders(): Promise<string> {
  return join(await llvmPrefix(), "include/c++/v1");
}

/** The shared libraries of the C++ runtime: libc++, libc++abi and libunwind. */
export async function libcxxLibraries(arch: LinuxArch): Promise<string[]> {
  const prefix = arch === HOST_ARCH ? await llvmPrefix() : await foreignLlvmPrefix(arch);
  return ["libc++", "libc++abi", "libunwind"].map((name) => join(prefix, "lib", `${name}.so.1`));
}

export function linuxLauncher(arch: LinuxArch, program: string): CommandLine {
  return arch === HOST_ARCH ? [program] : [tool(`qemu-${arch}`), "-L", `/usr/${arch}-linux-gnu`, program];
}

async function foreignLlvmPrefix(arch: LinuxArch): Promise<string> {
  const root = await cachedFolder(`libc++-${LLVM_VERSION}-${arch}`, (folder) =>
    unpackDebianPackages(DEBIAN_ARCH[arch], LIBCXX_PACKAGES, folder),
  );
  return join(root, `usr/lib/llvm-${LLVM_VERSION}`);
}

/** apt gets a state of its own, so this needs no root and adds no architecture to the system. */
async function unpackDebianPackages(arch: string, packages: readonly string[], folder: string): Promise<void> {
  const state = join(folder, "apt");
  await mkdir(join(state, "lists/partial"), { recursive: true });
  await writeFile(join(state, "status"), "");
  const config = join(state, "apt.conf");
  await writeFile(
    config,
    `#clear APT::Architectures;
    #clear APT::Update;
    APT::Architecture "${arch}";
    Dir::State "${state}";
    Dir::State::status "${state}/status";
    Dir::Cache "${state}";\n`,
  );
  // Some of the system's sources may lack the architecture. That matters only if the download then fails.
  const update = await attempt(tool("apt-get"), ["-c", config, "update"]);
  await runTool("apt-get", ["-c", config, "download", ...packages], { cwd: state }).catch((error) => {
    throw new Error(`apt's sources must offer ${packages.join(", ")} for ${arch}.\n${update.stderr}${error.message}`);
  });
  for (const file of await readdir(state)) {
    if (file.endsWith(".deb")) await runTool("dpkg-deb", ["--extract", join(state, file), folder]);
  }
  await rm(state, { recursive: true });
}
