import type { Options } from "yargs";
import { LIMITS, overLimit } from "../messages/limits.js";
import { type Argument, readArguments } from "./argument-list.js";
import { locateInputs } from "./input-options.js";

/** How many words a command has, by its first. */
const COMMAND_WORDS = new Map([
  ["merge", 1],
  ["inspect", 1],
  ["order", 2],
  ["completion", 1],
  ["help", 1],
]);

export interface CommandLine {
  /** The command and its options. */
  readonly forParser: string[];
  /** Every other word, with `-l`, `--filelist` and `--remap-inputs` applied. */
  readonly inputs: readonly string[];
  /** The response files and file lists. */
  readonly argumentFiles: readonly string[];
}

/** yargs would lose the order of inputs among `-l` options, and names such as "-" or "help", so it never sees them. */
export async function readCommandLine(
  args: readonly string[],
  options: Readonly<Record<string, Options>>,
): Promise<CommandLine> {
  const { items, literal, responseFiles } = await readArguments(args, options);
  const operands = items.filter(isOperand);
  const [first] = operands;
  const command = operands.splice(0, first?.option === undefined ? (COMMAND_WORDS.get(first?.text) ?? 0) : 0);
  const { paths, fileLists } = await locateInputs([...operands, ...literal.map((text) => ({ text }))], items);
  const given = items.filter((item) => !isOperand(item));
  if (given.length > LIMITS.options) {
    const remedy = "List symbols in an --exported-symbols-list, and members in an --order-file, or use wider patterns.";
    throw overLimit(undefined, `there are more than ${LIMITS.options} options`, remedy);
  }
  const forParser = [...command, ...given].flatMap(({ option, text }) =>
    option === undefined ? text : [option, text],
  );
  return { forParser, inputs: paths, argumentFiles: [...responseFiles, ...fileLists] };
}

function isOperand({ option, text }: Argument): boolean {
  return option === undefined ? !/^-./s.test(text) : option === "-l" || option === "--filelist";
}
