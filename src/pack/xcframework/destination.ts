import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { ArweldError } from "../../errors.js";
import { errorCodeOf, writeFailure } from "../../file-errors.js";
import { MANIFEST } from "../../formats/xcframework/manifest.js";

/** Replacing a folder deletes all that is in it, so it must be an xcframework, or empty. */
export function requireReplaceable(output: string): void {
  try {
    if (statSync(output).isDirectory() && (holdsManifest(output) || readdirSync(output).length === 0)) return;
  } catch (error) {
    // It may also have gone just now, moved aside by another run.
    if (errorCodeOf(error) === "ENOENT") return;
    throw writeFailure(error, output);
  }
  throw new ArweldError("unwritable-output", {
    place: output,
    reason: "the output exists and is not an xcframework, so arweld will not replace it",
    remedy: "Move or delete it, or name another output.",
  });
}

/** The key reads the same in XML and binary property lists. */
function holdsManifest(folder: string): boolean {
  const path = join(folder, MANIFEST);
  if (!readdirSync(folder).includes(MANIFEST)) return false;
  return statSync(path).isFile() && readFileSync(path).includes("AvailableLibraries");
}
