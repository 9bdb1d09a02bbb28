// What a row of the table of commands is, and what it is run with.
import type { OptionTable } from "../options/option-table.js";
import { FLAG } from "../options/option-types.js";
import type { SelectionOptions } from "../options/selection-options.js";
import { wholeArchiveGlob } from "../options/whole-archives.js";
import type { SortedLine } from "./link-line/link-line.js";

/** How a command shows its result. These options are the command line's own, and never reach the API. */
export interface Display {
  readonly verbose?: boolean;
  readonly quiet?: boolean;
  readonly json?: boolean;
  readonly dot?: boolean;
}

/** Its inputs are the operands after the command's own words, and what `-l`, `--filelist` and linkers' flags add. */
export interface Invocation extends Display, SortedLine {
  /** The response files, file lists and files of remappings that were read. */
  readonly argumentFiles: readonly string[];
  readonly signal: AbortSignal;
}

/** For a command that judges the members which a merge of the same line would take. */
export function forceLoadOf(
  { forceLoad = [] }: Pick<SelectionOptions, "forceLoad">,
  { wholeArchives }: Invocation,
): string[] {
  return [...forceLoad, ...wholeArchives.map(wholeArchiveGlob)];
}

/** "findings" is for a check that ran and found something: the exit status is 1, with no error message. */
export type Outcome = "done" | "findings";

export interface Command<Options = Record<string, unknown>> {
  /** `["order", "check"]` */
  readonly words: readonly string[];
  /** What follows the options in its usage line. */
  readonly operands: string;
  readonly summary: string;
  /** More for its own help. */
  readonly details?: string;
  /** Those of its API function. */
  readonly options: OptionTable<Options>;
  readonly display: Partial<OptionTable<Display>>;
  /** Whether it has `-l` and the other ways to name libraries. */
  readonly readsLibraries: boolean;
  run(options: Partial<Options>, invocation: Invocation): Promise<Outcome>;
}

/** Forgets a command's own option type, once the compiler has checked `run` against its table. */
export function defineCommand<Options>(command: Command<Options>): Command {
  return command;
}

export const DISPLAY_OPTIONS = {
  json: { flag: "json", type: FLAG, describe: "Print the whole report as JSON" },
  verbose: { flag: "verbose", letter: "v", type: FLAG, describe: "Cut no list or name short" },
  quiet: { flag: "quiet", letter: "q", type: FLAG, describe: "Print no warnings, notes or progress" },
} satisfies Partial<OptionTable<Display>>;
