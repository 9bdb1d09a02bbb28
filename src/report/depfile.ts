import { ArweldError } from "../messages/errors.js";

/** A rule for Make and Ninja. The empty rules after it let a build go on when one of the files has been removed. */
export function formatDepfile(target: string, dependencies: readonly string[]): string {
  const names = [...new Set(dependencies)].map(escapePath);
  return `${escapePath(target)}:${names.map((name) => ` \\\n  ${name}`).join("")}\n${names.map((name) => `\n${name}:\n`).join("")}`;
}

function escapePath(path: string): string {
  // Make would read these as a recipe, a variable or an order-only list, and Ninja knows no escape for them.
  const [unsafe] = /[\p{Cc};=|]|\\$/u.exec(path) ?? [];
  if (unsafe !== undefined) {
    throw new ArweldError("unwritable-output", {
      place: path,
      reason: `a depfile cannot hold a path with ${JSON.stringify(unsafe)}`,
      remedy: "Rename the file, or drop --depfile.",
    });
  }
  return path.replace(/(\\*)([ #]|(?<!^[a-z]):)/gi, "$1$1\\$2").replaceAll("$", "$$$$");
}
