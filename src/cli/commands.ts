import type { Argv, Options } from "yargs";
import { ArweldError } from "../index.js";
import { addCheckCommand } from "./check-command.js";
import type { CommandLine } from "./command-line.js";
import { addInspectCommand, INSPECT_OPTIONS } from "./inspect-command.js";
import { addMergeCommand, MERGE_OPTIONS } from "./merge-command.js";
import { addCombineCommand, addCreateCommand, addValidateCommand, ORDER_FILE_OPTIONS } from "./order-file-commands.js";
import { addSuggestCommand, SUGGEST_OPTIONS } from "./suggest-command.js";

export interface Invocation extends Omit<CommandLine, "forParser"> {
  readonly signal: AbortSignal;
  /** For a check that ran and found something: the exit status is 1, with no error message. */
  readonly reportFindings: () => void;
}

/** Every command's options. A name means the same in each command that has it. */
export const ALL_OPTIONS: Readonly<Record<string, Options>> = {
  ...INSPECT_OPTIONS,
  ...SUGGEST_OPTIONS,
  ...ORDER_FILE_OPTIONS,
  ...MERGE_OPTIONS,
};

/** The commands that follow `order`. */
const ORDER_COMMANDS = {
  check: addCheckCommand,
  suggest: addSuggestCommand,
  create: addCreateCommand,
  merge: addCombineCommand,
  validate: addValidateCommand,
};

/** A command's file declares its options, but no positionals, which are in `inputs`. It calls the public API. */
export function addCommands(parser: Argv, invocation: Invocation): Argv {
  addMergeCommand(parser, invocation);
  addInspectCommand(parser, invocation);
  return parser.command(
    "order",
    `Work with order files: ${Object.keys(ORDER_COMMANDS).join(", ")}`,
    (order) => {
      order.usage("$0 order COMMAND [options] INPUT...");
      for (const add of Object.values(ORDER_COMMANDS)) add(order, invocation);
    },
    ({ _: [, word] }) => {
      throw new ArweldError("usage", {
        place: "order",
        reason: word === undefined ? "a command must follow" : `there is no command "${word}"`,
        remedy: `The commands are ${Object.keys(ORDER_COMMANDS).join(", ")}.`,
      });
    },
  );
}
