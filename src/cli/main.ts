import { readFileSync } from "node:fs";
import yargs, { type Argv } from "yargs";
import { ArweldError } from "../index.js";
import { readCommandLine } from "./command-line.js";
import { addCommands, ALL_OPTIONS } from "./commands.js";
import { addCompletionCommand } from "./completion-command.js";
import { suggestOption } from "./suggest-option.js";
import { printMessage } from "./terminal.js";

const ExitStatus = { Done: 0, Failed: 1, Usage: 2 } as const;

const OPTION_NAMES = [...Object.keys(ALL_OPTIONS), "help", "version"];

/** yargs's messages, as clauses like our own. */
const WORDING = {
  "Unknown argument: %s": { one: 'there is no option "%s"', other: "there are no such options: %s" },
  "Argument unexpected for: %s": 'the option "%s" takes no value',
  "Arguments %s and %s are mutually exclusive": "--%s and --%s cannot be combined",
};

/** Runs one command line and returns its exit status. */
export async function main(args: readonly string[]): Promise<number> {
  // Stopping through the signal lets the job remove its temporary file.
  const interruption = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] as const) process.once(name, () => interruption.abort(name));
  let found = false;
  try {
    const { forParser, ...named } = await readCommandLine(args, ALL_OPTIONS);
    const invocation = { ...named, signal: interruption.signal, reportFindings: (): void => void (found = true) };
    await addCompletionCommand(addCommands(baseParser(), invocation), OPTION_NAMES).parseAsync(forParser);
    return found ? ExitStatus.Failed : ExitStatus.Done;
  } catch (error) {
    if (!(error instanceof ArweldError)) throw error;
    printMessage("error", error);
    // A shell stops its script only if the command died of the signal. Our handler is gone by now.
    if (error.code === "aborted") process.kill(process.pid, String(interruption.signal.reason));
    return error.code === "usage" || error.code === "invalid-pattern" ? ExitStatus.Usage : ExitStatus.Failed;
  }
}

function baseParser(): Argv {
  const { version } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")) as {
    version: string;
  };
  return yargs()
    .scriptName("arweld")
    .locale("en")
    .updateStrings(WORDING as unknown as Record<string, string>)
    .parserConfiguration({
      "boolean-negation": false,
      "camel-case-expansion": false,
      "dot-notation": false,
      "nargs-eats-options": true,
    })
    .strictOptions()
    .version("version", "Show the version", `arweld ${version}`)
    .help("help", "Show this help")
    .alias({ version: "V", help: "h" })
    .wrap(Math.min(process.stdout.columns || 120, 120))
    .exitProcess(false)
    .fail((reason: string | null, error: Error) => {
      // yargs passes a reason for a wrong command line, and none for an error of the job.
      if (reason === null) throw error;
      const meant = suggestOption(/^there is no option "(.*)"$/s.exec(reason)?.[1] ?? "", OPTION_NAMES);
      throw new ArweldError("usage", { reason, remedy: meant ? `Did you mean ${meant}?` : "See arweld --help." });
    });
}
