import { lstatSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { MANIFEST } from "../../formats/xcframework/manifest.js";
import { errorCodeOf, writeFailure } from "../../io/file-errors.js";
import { ArweldError } from "../../messages/errors.js";

/** Replacing a folder deletes all that is in it, so it must be an xcframework, or empty. */
export function requireReplaceable(output: string): void {
  try {
    // Another run may swap its own folder in between two looks.
    for (let look = 0; look < 2 && statSync(output).isDirectory(); look++) {
      if (holdsManifest(output) || readdirSync(output).length === 0) return;
    }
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
  return (
    lstatSync(path, { throwIfNoEntry: false })?.isFile() === true && readFileSync(path).includes("AvailableLibraries")
  );
}
