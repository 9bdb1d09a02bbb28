import { fileURLToPath } from "node:url";
import { attempt, type CommandOptions, type Outcome } from "./command.js";

export const ARWELD_BIN = fileURLToPath(new URL("../../bin/arweld.js", import.meta.url));

/** Runs the command line as a user would. A failure is an outcome to check, not an exception. */
export function arweld(args: readonly string[], options?: CommandOptions): Promise<Outcome> {
  return attempt(process.execPath, [ARWELD_BIN, ...args], options);
}
