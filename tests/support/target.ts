import type { SourceText } from "./source.js";

export type ArchiveFormat = "gnu" | "bsd" | "darwin" | "coff";

/** A program and the arguments that always come first. */
export type CommandLine = readonly [file: string, ...args: string[]];

/** All that depends on the object format and the platform. `macho/target.ts` and `elf/target.ts` make these. */
export interface Target {
  triple: string;
  /** As the triple spells it: "arm64", "arm64e", "x86_64", "aarch64". */
  arch: string;
  archiveFormat: ArchiveFormat;
  compiler(language: SourceText["extension"]): Promise<CommandLine>;
  /** Links objects and libraries into a program. A warning or an undefined symbol is a failure. */
  link(output: string, inputs: readonly string[], flags: readonly string[]): Promise<void>;
  /** What starts a linked program on this machine. */
  launcher(program: string): Promise<CommandLine>;
}
