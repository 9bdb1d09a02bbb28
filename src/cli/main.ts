import { readFileSync } from "node:fs";
import { ArweldError } from "../index.js";
import type { Outcome } from "./command.js";
import { readCommandLine, type Request } from "./command-line.js";
import { printLines } from "./standard-output.js";
import { printMessage } from "./terminal.js";

const ExitStatus = { Done: 0, Failed: 1, Usage: 2 } as const;

/** Runs one command line and returns its exit status. */
export async function main(args: readonly string[]): Promise<number> {
  // Stopping through the signal lets the job remove its temporary file.
  const interruption = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"] as const) process.once(name, () => interruption.abort(name));
  try {
    const outcome = await carryOut(await readCommandLine(args), interruption.signal);
    return outcome === "findings" ? ExitStatus.Failed : ExitStatus.Done;
  } catch (error) {
    if (!(error instanceof ArweldError)) throw error;
    printMessage("error", error);
    // A shell stops its script only if the command died of the signal. Our handler is gone by now.
    if (error.code === "aborted") process.kill(process.pid, String(interruption.signal.reason));
    return error.code === "usage" || error.code === "invalid-pattern" ? ExitStatus.Usage : ExitStatus.Failed;
  }
}

async function carryOut(request: Request, signal: AbortSignal): Promise<Outcome> {
  if (request.kind === "command") return request.command.run(request.options, { ...request.invocation, signal });
  await printLines(request.kind === "help" ? request.lines : [`arweld ${packageVersion()}`]);
  return "done";
}

function packageVersion(): string {
  const text = readFileSync(new URL("../../package.json", import.meta.url), "utf8");
  return (JSON.parse(text) as { version: string }).version;
}
