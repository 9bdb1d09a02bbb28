// Which program makes an object of one LTO member, and with which flags.
import type { LoadedMember, Target } from "../../model/member.js";
import { findProgramBeside } from "../find-program.js";
import { findTool, gnuName, machOTool, namedTool } from "../tools.js";
import type { Workspace } from "../workspace.js";

export interface BackEnd {
  /** Undefined if this machine has none. */
  readonly program?: string;
  readonly flags: readonly string[];
  /** How to get the program, as the start of a remedy. */
  readonly howToGet: string;
}

/** Android before API level 29, OpenHarmony and OpenBSD. Bitcode does not say so: clang tells the linker. */
const EMULATES_TLS = /-android(?:eabi)?(?:[12]?[0-8]|1?9)?$|-ohos|-openbsd/;

/** Each program is looked for once. */
export function backEndsFor(
  workspace: Workspace,
  target: Target,
): (member: LoadedMember, triple: string | undefined, folder: string) => Promise<BackEnd> {
  const found: Partial<Record<"gcc" | "clang" | "ld.lld", Promise<string | undefined>>> = {};
  return async ({ summary }, triple, folder) => {
    if (summary.kind === "gcc-lto") {
      const name = gnuName("gcc", target.architecture);
      return {
        program: await (found.gcc ??= findGcc(workspace, name)),
        flags: [
          ...["-r", "-nostdlib", "-flto", "-flinker-output=nolto-rel", "-flto-partition=one"],
          // A random seed and the folder in which it runs would get into the object.
          ...["-frandom-seed=0", `-fdebug-prefix-map=${folder}=.`],
        ],
        howToGet: `Install ${name}`,
      };
    }
    if (target.format !== "macho") {
      return {
        program: await (found["ld.lld"] ??= findLld(workspace)),
        flags: ["-r", ...(EMULATES_TLS.test(triple ?? "") ? ["--plugin-opt=-emulated-tls"] : [])],
        howToGet: "Install ld.lld",
      };
    }
    // ld64.lld has no -r, and Apple's would drop the debug info.
    if (triple === undefined) return { flags: [], howToGet: "Rebuild it with a compiler that writes a symbol table" };
    return {
      program: await (found.clang ??= findClang(workspace)),
      flags: [`--target=${triple}`, "-Wno-override-module", "-O2", "-c", "-x", "ir"],
      howToGet: "Install clang",
    };
  };
}

async function findGcc(workspace: Workspace, name: string): Promise<string | undefined> {
  const named = await namedTool(workspace, "elf");
  return (named?.kind === "gcc" ? named : await findTool(workspace, [name], ["gcc"]))?.command[0];
}

async function findLld(workspace: Workspace): Promise<string | undefined> {
  const named = await namedTool(workspace, "elf");
  return named?.kind === "ld.lld" ? named.command[0] : findProgramBeside(named?.command[0], "ld.lld");
}

async function findClang(workspace: Workspace): Promise<string | undefined> {
  return findProgramBeside((await machOTool(workspace))?.command[0], "clang");
}
