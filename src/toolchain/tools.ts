// Which linkers and compilers this machine has, and what each one is.
import { ArweldError } from "../messages/errors.js";
import { findProgram, locateProgram } from "./find-program.js";
import { namedLinker } from "./request.js";
import type { Command, Workspace } from "./workspace.js";

/** "gnu-ld" is any other linker that takes GNU ld's flags. */
export type ToolKind = "ld.lld" | "gnu-ld" | "ld64.lld" | "apple-ld" | "clang" | "gcc";

export interface Tool {
  readonly kind: ToolKind;
  readonly command: Command;
}

/** What each prints for --version. The first match counts. */
const BANNERS: readonly (readonly [RegExp, ToolKind])[] = [
  [/\bLLD \d.*compatible with GNU/, "ld.lld"],
  [/\bLLD \d/, "ld64.lld"],
  [/GNU (?:ld|gold|linkers)/, "gnu-ld"],
  [/clang version/, "clang"],
  [/Free Software Foundation/, "gcc"],
];

const ELF_KINDS: readonly ToolKind[] = ["ld.lld", "gnu-ld", "clang", "gcc"];
const MACHO_KINDS: readonly ToolKind[] = ["ld64.lld", "apple-ld"];

/** By ELF architecture: Node's name for it, and the prefix of GNU's cross tools for Linux. */
const LINUX_MACHINES: Record<string, { readonly nodeArch: string; readonly triple: string } | undefined> = {
  x86_64: { nodeArch: "x64", triple: "x86_64-linux-gnu" },
  i386: { nodeArch: "ia32", triple: "i686-linux-gnu" },
  aarch64: { nodeArch: "arm64", triple: "aarch64-linux-gnu" },
  arm: { nodeArch: "arm", triple: "arm-linux-gnueabihf" },
  riscv64: { nodeArch: "riscv64", triple: "riscv64-linux-gnu" },
  ppc64le: { nodeArch: "ppc64", triple: "powerpc64le-linux-gnu" },
  s390x: { nodeArch: "s390x", triple: "s390x-linux-gnu" },
  loongarch64: { nodeArch: "loong64", triple: "loongarch64-linux-gnu" },
};

export function isHostMachine(architecture = ""): boolean {
  return process.platform === "linux" && LINUX_MACHINES[architecture]?.nodeArch === process.arch;
}

export function linuxTriple(architecture = ""): string {
  return LINUX_MACHINES[architecture]?.triple ?? `${architecture}-linux-gnu`;
}

/** The name of GNU's `ld` or `gcc` for an ELF architecture. */
export function gnuName(program: string, architecture: string | undefined): string {
  return isHostMachine(architecture) ? program : `${linuxTriple(architecture)}-${program}`;
}

export function isCompiler({ kind }: Tool): boolean {
  return kind === "clang" || kind === "gcc";
}

/** Flags that are meant for the linker, in the form that `tool` takes. */
export function forLinker(tool: Tool, flags: readonly string[]): readonly string[] {
  return isCompiler(tool) ? flags.flatMap((flag) => ["-Xlinker", flag]) : flags;
}

/**
 * Puts the user's flags in the form that `tool` takes. --ldflag is meant for the linker, so a compiler gets each one
 * behind -Xlinker, except for the flags that only a compiler understands.
 */
export function userFlags(tool: Tool, flags: readonly string[]): readonly string[] {
  if (!isCompiler(tool)) return flags;
  const isCompilerFlag = (flag: string, i: number): boolean =>
    flags[i - 1] === "-Xlinker" ||
    /^(?:-Wl,|-Xlinker$|-f(?!ini\b)|-static-|-nostd|-nodefault|-nostart|-stdlib=|-pthread$|-m\d|-B.*\/|--(?:target|ld-path|rtlib|unwindlib)=)/.test(
      flag,
    );
  return flags.flatMap((flag, i) => (isCompilerFlag(flag, i) ? [flag] : ["-Xlinker", flag]));
}

/** The first of these programs that is on PATH and of one of these kinds. */
export async function findTool(
  workspace: Workspace,
  names: readonly string[],
  kinds: readonly ToolKind[],
): Promise<Tool | undefined> {
  for (const name of names) {
    const path = findProgram(name);
    const kind = path === undefined ? undefined : await identify(workspace, [path]);
    if (path !== undefined && kind !== undefined && kinds.includes(kind)) return { kind, command: [path] };
  }
  return undefined;
}

/** The linker that the user named, if any. It must exist and suit the format. */
export async function namedTool(workspace: Workspace, format: "elf" | "macho"): Promise<Tool | undefined> {
  const named = namedLinker(workspace.settings);
  if (named === undefined) return undefined;
  // Build systems put flags in LD as well: "ld -m elf_i386".
  const splits = named.origin === "LD" && locateProgram(named.command) === undefined;
  const [name, ...flags] = splits ? named.command.split(/\s+/) : [named.command];
  const path = locateProgram(name) ?? findProgram(name);
  const kind = path === undefined ? undefined : await identify(workspace, [path]);
  if (path !== undefined && kind !== undefined && (format === "elf" ? ELF_KINDS : MACHO_KINDS).includes(kind)) {
    return { kind, command: [path, ...flags] };
  }
  // ld64.lld has no relocatable link.
  const machOLinkers =
    workspace.settings.outputKind === "dylib" ? "ld64.lld or Apple's ld" : "Apple's ld, or drop --linker";
  const fault =
    path === undefined ? "is no program that can be run" : `is no ${format === "elf" ? "ELF" : "Mach-O"} linker`;
  throw new ArweldError("missing-tool", {
    place: named.origin,
    reason: `"${name}" ${fault}`,
    remedy: `Give the path of ${format === "elf" ? "ld.lld, GNU ld or a C compiler" : machOLinkers}.`,
  });
}

/** The named linker, or else Apple's, or else LLVM's. */
export async function machOTool(workspace: Workspace): Promise<Tool | undefined> {
  return (await namedTool(workspace, "macho")) ?? findTool(workspace, ["ld", "ld64", "ld64.lld"], MACHO_KINDS);
}

async function identify(workspace: Workspace, command: Command): Promise<ToolKind | undefined> {
  const { stdout } = await workspace.attempt([...command, "--version"]);
  const kind = BANNERS.find(([banner]) => banner.test(stdout))?.[1];
  if (kind !== undefined) return kind;
  // Apple's ld has no --version, and names itself only when given -v.
  return /PROGRAM:ld\b/.test((await workspace.attempt([...command, "-v"])).output) ? "apple-ld" : undefined;
}
