// Replacing a folder deletes all that is in it, so it must be a bundle of the kind that is being written, or empty.
import { lstatSync, readdirSync, readFileSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { Folder } from "../formats/framework/layout.js";
import { MANIFEST } from "../formats/xcframework/manifest.js";
import { errorCodeOf, writeFailure } from "../io/file-errors.js";
import { ArweldError } from "../messages/errors.js";

const KINDS = {
  xcframework: { what: "an xcframework", isOne: holdsManifest },
  framework: { what: "a framework", isOne: holdsBinary },
  dSYM: { what: "a .dSYM", isOne: (folder: string): boolean => holds(folder, "Contents") },
};

export function requireReplaceable(kind: keyof typeof KINDS, output: string): void {
  const { what, isOne } = KINDS[kind];
  try {
    // Another run may swap its own folder in between two looks.
    for (let look = 0; look < 2 && statSync(output).isDirectory(); look++) {
      if (isOne(output) || readdirSync(output).length === 0) return;
    }
  } catch (error) {
    // It may also have gone just now, moved aside by another run.
    if (errorCodeOf(error) === "ENOENT") return;
    throw writeFailure(error, output);
  }
  throw new ArweldError("unwritable-output", {
    place: output,
    reason: `the output exists and is not ${what}, so arweld will not replace it`,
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

function holdsBinary(folder: string): boolean {
  const binary = lstatSync(join(folder, basename(folder, ".framework")), { throwIfNoEntry: false });
  return binary !== undefined && (binary.isFile() || holds(folder, Folder.Versions));
}

function holds(folder: string, name: string): boolean {
  return lstatSync(join(folder, name), { throwIfNoEntry: false }) !== undefined;
}
