// The table of commands. The parser, the help and the completion script all follow from it.
import { FLAG } from "../options/option-types.js";
import { CHECK } from "./check-command.js";
import { CLASHES } from "./clashes-command.js";
import { type Command, defineCommand } from "./command.js";
import { completionScript } from "./completion-script.js";
import { DEPS } from "./deps-command.js";
import { DIFF } from "./diff-command.js";
import { type Flag, flagsOf } from "./flags.js";
import { INPUT_FLAGS } from "./input-options.js";
import { INSPECT } from "./inspect-command.js";
import { MERGE } from "./merge-command.js";
import { COMBINE, CREATE, VALIDATE } from "./order-file-commands.js";
import { printText } from "./standard-output.js";
import { SUGGEST } from "./suggest-command.js";

const COMPLETION = defineCommand({
  words: ["completion"],
  operands: "",
  summary: "Print a completion script for bash and zsh",
  options: {},
  display: {},
  readsLibraries: false,
  async run() {
    await printText(completionScript(COMMANDS.map((command) => ({ words: command.words, flags: flagsFor(command) }))));
    return "done";
  },
});

/** The first is the default. A flag takes a value in all of the commands that have it, or in none. */
export const COMMANDS: readonly Command[] = [
  MERGE,
  INSPECT,
  CLASHES,
  DIFF,
  DEPS,
  CHECK,
  SUGGEST,
  CREATE,
  COMBINE,
  VALIDATE,
  COMPLETION,
];

/** Every command has these. */
export const ABOUT_OPTIONS = {
  help: { flag: "help", letter: "h", type: FLAG, describe: "Show this help" },
  version: { flag: "version", letter: "V", type: FLAG, describe: "Show the version" },
};

export function flagsFor({ options, display, readsLibraries }: Command): Flag[] {
  return [options, display, readsLibraries ? INPUT_FLAGS : {}, ABOUT_OPTIONS].flatMap(flagsOf);
}
