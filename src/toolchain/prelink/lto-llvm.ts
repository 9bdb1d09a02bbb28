// Which of LLVM's programs compiles a member's bitcode, and with which flags. Each function records its own processor
// and options, so the flags need give only what holds for a whole file.
import { readAttributeValues } from "../../formats/bitcode/module.js";
import { bufferOf } from "../../formats/bytes.js";
import type { LoadedMember } from "../../model/member.js";
import { findProgramBeside, programsMatching } from "../find-program.js";
import { machOTool, namedTool } from "../tools.js";
import type { Workspace } from "../workspace.js";

/** Android before API level 29, OpenHarmony and OpenBSD. Bitcode does not say so: clang tells the linker. */
const EMULATES_TLS = /-android(?:eabi)?(?:[12]?[0-8]|1?9)?$|-ohos|-openbsd/;
/** Their objects state the processor in build attributes, and their file-level assembly depends on it. */
const STATES_PROCESSOR = /^(?:arm(?!64)|thumb|riscv)/;

export interface LlvmProgram {
  readonly name: "ld.lld" | "clang";
  readonly path: string;
}

/**
 * The usual program for the format, unless it is older than `version` and another is not. LLVM reads older bitcode,
 * and newer only by luck. ld64.lld has no -r and Apple's would drop the debug info, so Mach-O takes clang.
 */
export async function findLlvm(
  workspace: Workspace,
  isMachO: boolean,
  version: number | undefined,
): Promise<LlvmProgram | undefined> {
  const linker = await (isMachO ? machOTool(workspace) : namedTool(workspace, "elf"));
  const companion = linker?.command[0];
  const candidates = (isMachO ? (["clang"] as const) : (["ld.lld", "clang"] as const)).flatMap((name) => {
    const usual = linker?.kind === name ? companion : findProgramBeside(companion, name);
    const others = programsMatching(new RegExp(`^${name}(?:-?\\d+)?(?:\\.exe)?$`), companion);
    return [...new Set([usual, ...others])].flatMap((path) => (path === undefined ? [] : { name, path }));
  });
  if (version === undefined) return candidates.at(0);
  for (const candidate of candidates) {
    const { stdout } = await workspace.attempt([candidate.path, "--version"]);
    if (Number(/(?:LLD|clang version) (\d+)/.exec(stdout)?.[1]) >= version) return candidate;
  }
  return candidates.at(0);
}

/** lld gives each function and variable a section, and takes the relocation model from the module. */
export function lldFlags(member: LoadedMember, triple = ""): string[] {
  const { cpu, features } = processorOf(member, triple);
  return [
    "-r",
    ...(EMULATES_TLS.test(triple) ? ["--plugin-opt=-emulated-tls"] : []),
    ...(cpu === undefined ? [] : [`--plugin-opt=mcpu=${cpu}`]),
    ...(features.length === 0 ? [] : [`--plugin-opt=-mattr=${features.join(",")}`]),
  ];
}

export function clangFlags(member: LoadedMember, triple: string, isMachO: boolean): string[] {
  const flags = [`--target=${triple}`, "-Wno-override-module", "-O2", "-c", "-x", "ir"];
  if (isMachO) return flags;
  const { cpu, features } = processorOf(member, triple);
  const processor = [
    ...(cpu === undefined ? [] : ["-target-cpu", cpu]),
    ...features.flatMap((name) => ["-target-feature", name]),
  ];
  return [
    ...flags,
    ...["-ffunction-sections", "-fdata-sections"],
    // Only position-independent modules have this flag, and its name is stored as plain bytes.
    bufferOf(member.bytes).includes("PIC Level") ? "-fPIC" : "-fno-pic",
    ...processor.flatMap((flag) => ["-Xclang", flag]),
  ];
}

/** What all of the module's functions agree on, which leaves out what a `target` attribute adds to one. */
function processorOf({ bytes, place }: LoadedMember, triple: string): { cpu?: string; features: string[] } {
  if (!STATES_PROCESSOR.test(triple)) return { features: [] };
  const cpus = [...new Set(readAttributeValues(bytes, "target-cpu", place))];
  const lists = readAttributeValues(bytes, "target-features", place).map((list) => list.split(","));
  return {
    cpu: cpus.length === 1 ? cpus[0] : undefined,
    features: (lists.at(0) ?? []).filter((feature) => feature !== "" && lists.every((list) => list.includes(feature))),
  };
}
