// The command's entry point: from its arguments to its exit status.
import { readFileSync } from "node:fs";
import { ArweldError } from "../index.js";
import { systemFailure } from "../io/file-errors.js";
import { requireNoWarnings } from "../messages/combine-diagnostics.js";
import type { Outcome } from "./command.js";
import { readCommandLine, type Request } from "./command-line.js";
import { interruption } from "./interruption.js";
import { printLines } from "./standard-output.js";
import { printDiagnostics, printMessage } from "./terminal.js";

const ExitStatus = { Done: 0, Failed: 1, Usage: 2 } as const;

/** Runs one command line and returns its exit status. */
export async function main(args: readonly string[]): Promise<number> {
  // Messages that cannot be shown, as when their reader has left or the disk is full, change nothing about the job.
  process.stderr.on("error", () => undefined);
  try {
    const outcome = await carryOut(await readCommandLine(args));
    return outcome === "findings" ? ExitStatus.Failed : ExitStatus.Done;
  } catch (thrown) {
    const error = systemFailure(thrown);
    if (!(error instanceof ArweldError)) throw error;
    printMessage("error", error);
    return error.code === "usage" || error.code === "invalid-pattern" ? ExitStatus.Usage : ExitStatus.Failed;
  }
}

async function carryOut(request: Request): Promise<Outcome> {
  if (request.kind === "command") {
    const { command, options, invocation, diagnostics } = request;
    if (options.fatalWarnings) requireNoWarnings(diagnostics);
    printDiagnostics(diagnostics, invocation);
    return command.run(options, { ...invocation, signal: interruption() });
  }
  await printLines(request.kind === "help" ? request.lines : [`arweld ${packageVersion()}`]);
  return "done";
}

function packageVersion(): string {
  const text = readFileSync(new URL("../../package.json", import.meta.url), "utf8");
  return (JSON.parse(text) as { version: string }).version;
}
