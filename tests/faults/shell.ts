// Faults come from a job's surroundings, which a shell sets up best.
import { ARWELD_BIN } from "../support/arweld-command.js";
import { attempt } from "../support/command.js";
import { scratchDir, type ScratchDir } from "../support/scratch.js";

/** Runs a bash script in `dir`, in which `arweld` is the command. */
export function shell(dir: ScratchDir, script: string) {
  const env = { NODE: process.execPath, BIN: ARWELD_BIN };
  return attempt("bash", ["-c", `set -o pipefail; arweld() { "$NODE" "$BIN" "$@"; }; ${script}`], {
    cwd: dir.root,
    env,
  });
}

/** A folder with a small `liba.a`. */
export async function withLibrary() {
  const dir = await scratchDir();
  await dir.library("liba.a", "int inner(void) { return 1; } int sdk_open(void) { return inner(); }");
  return dir;
}

export const SILENT = { status: 0, stdout: "", stderr: "" };
