// The depfile: one text that both Make and Ninja read, though their escapes differ.
import { isAbsolute, relative } from "node:path";
import { ArweldError } from "../messages/errors.js";

/** Make would read these as a recipe or an order-only list, and Ninja knows no escape for them. */
const UNWRITABLE = /[\p{Cc};|]|\\$/u;

/** Make needs help with "=", and Ninja 1.11 ends a path at each of the others. */
const AWKWARD = /[=&'"?*<>^`]/;

/**
 * Make takes "out.a: arch=arm64/liba.a" for an assignment, unless another prerequisite comes first. This one is an empty
 * variable to Make, and to Ninja two characters that part paths.
 */
const EMPTY_WORD = "$<";

/** In a target, Make takes "=" only from an expansion, and Ninja only as it is. */
const EQUALS_FOR_MAKE = "$(if ,,=)";

/**
 * A rule for Make and Ninja, given absolute dependencies. The empty rules after it let a build go on when one of the
 * files has been removed.
 */
export function formatDepfile(targets: readonly string[], dependencies: readonly string[]): string {
  // A relative target shows that the depfile is read from the working directory.
  const paths = targets.every(isAbsolute) ? dependencies : dependencies.map(avoidAwkwardFolders);
  const names = [...new Set(paths)].map(escapePath);
  const prerequisites = names.at(0)?.includes("=") ? names.with(0, `${EMPTY_WORD} ${names[0]}`) : names;
  const emptyRules = names.filter((name) => !name.includes("=")).map((name) => `\n${name}:\n`);
  return `${targets.map(spellTarget).join(" ")}:${prerequisites.map((name) => ` \\\n  ${name}`).join("")}\n${emptyRules.join("")}`;
}

/** Make sets MAKELEVEL for the commands that it runs. */
function spellTarget(target: string): string {
  const name = escapePath(target);
  return process.env.MAKELEVEL === undefined ? name : name.replaceAll("=", EQUALS_FOR_MAKE);
}

/** In a project under "R&D", only a relative path reaches Ninja whole. */
function avoidAwkwardFolders(path: string): string {
  if (isPlain(path)) return path;
  const shorter = relative(".", path);
  return shorter !== "" && (isPlain(shorter) || UNWRITABLE.test(path)) ? shorter : path;
}

function isPlain(path: string): boolean {
  return !AWKWARD.test(path) && !UNWRITABLE.test(path);
}

function escapePath(path: string): string {
  const [unsafe] = UNWRITABLE.exec(path) ?? [];
  if (unsafe !== undefined) {
    throw new ArweldError("unwritable-output", {
      place: path,
      reason: `a depfile cannot hold a path with ${JSON.stringify(unsafe)}`,
      remedy: "Rename the file, or drop --depfile.",
    });
  }
  return path.replace(/(\\*)([ #]|(?<!^[a-z]):)/gi, "$1$1\\$2").replaceAll("$", "$$$$");
}
