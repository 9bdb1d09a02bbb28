import type { Argv, Options } from "yargs";
import type { CommandLine } from "./command-line.js";
import { addMergeCommand, MERGE_OPTIONS } from "./merge-command.js";

export interface Invocation extends Omit<CommandLine, "forParser"> {
  readonly signal: AbortSignal;
  /** For a check that ran and found something: the exit status is 1, with no error message. */
  readonly reportFindings: () => void;
}

/** Every command's options. A name means the same in each command that has it. */
export const ALL_OPTIONS: Readonly<Record<string, Options>> = { ...MERGE_OPTIONS };

/** A command's file declares its options, but no positionals, which are in `inputs`. It calls the public API. */
export function addCommands(parser: Argv, invocation: Invocation): Argv {
  return addMergeCommand(parser, invocation);
}
