import { readFileSync } from "node:fs";
import { constants } from "node:os";
import yargs from "yargs";
import { ArweldError } from "../index.js";
import { addMergeCommand } from "./merge-command.js";
import { separateShortValues } from "./short-options.js";
import { printMessage } from "./terminal.js";

const ExitStatus = { Done: 0, Failed: 1, Usage: 2, Signal: 128 } as const;

/** Runs one command line and returns its exit status. */
export async function main(args: readonly string[]): Promise<number> {
  // Stopping through the signal lets the job remove its temporary file.
  const interruption = new AbortController();
  for (const name of ["SIGINT", "SIGTERM"] as const)
    process.once(name, () => interruption.abort(constants.signals[name]));
  try {
    await addMergeCommand(baseParser(args), interruption.signal).parseAsync();
    return ExitStatus.Done;
  } catch (error) {
    if (!(error instanceof ArweldError)) throw error;
    printMessage("error", error);
    if (error.code === "aborted") return ExitStatus.Signal + Number(interruption.signal.reason);
    return error.code === "usage" || error.code === "invalid-pattern" ? ExitStatus.Usage : ExitStatus.Failed;
  }
}

function baseParser(args: readonly string[]): ReturnType<typeof yargs> {
  const { version } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")) as {
    version: string;
  };
  return yargs(separateShortValues(args))
    .scriptName("arweld")
    .locale("en")
    .parserConfiguration({
      "greedy-arrays": false,
      "parse-positional-numbers": false,
      "dot-notation": false,
      "camel-case-expansion": false,
      "populate--": true,
    })
    .strict()
    .version("version", "Show the version", `arweld ${version}`)
    .alias({ version: "V", help: "h" })
    .wrap(Math.min(process.stdout.columns ?? 100, 120))
    .exitProcess(false)
    .fail((reason: string | null, error: Error) => {
      // yargs passes a reason for a wrong command line, and none for an error of the job.
      throw reason === null ? error : new ArweldError("usage", { reason, remedy: "See arweld --help." });
    });
}
