// An empty file or pattern is valid, but it is most often what a failed build step or an unset variable leaves behind.
import { statSync } from "node:fs";
import { hasVisibleText } from "../io/text/text-file.js";
import { type Diagnostic, warning } from "../messages/diagnostics.js";

/**
 * For a file that was read and gave `entryCount` entries. One that holds a comment was written on purpose, as
 * `order suggest` writes it where no order is needed. A pipe cannot be read a second time to see that.
 */
export async function warnOfEmptyFile(
  option: string,
  path: string | undefined,
  entryCount: number,
): Promise<Diagnostic[]> {
  if (path === undefined || entryCount > 0) return [];
  if (await hasComment(path)) return [];
  return [
    warning("empty-option", {
      place: path,
      reason: `the file for ${option} is empty`,
      remedy: "Check the step that writes it. If it is meant to be empty, put a # comment in it.",
    }),
  ];
}

async function hasComment(path: string): Promise<boolean> {
  return statSync(path, { throwIfNoEntry: false })?.isFile() === true && (await hasVisibleText(path));
}

/** An empty alternative, as in `^sdk_|`, matches everything just as an empty pattern does. */
export function warnOfEmptyPatterns(option: string, patterns: readonly string[]): Diagnostic[] {
  return patterns
    .filter((pattern) => /^$|^\||(?<!\\)\|$/.test(pattern))
    .map((pattern) =>
      warning("empty-option", {
        place: `${option} '${pattern}'`,
        reason: `the pattern ${pattern === "" ? "is empty" : "has an empty alternative"}, so it matches every symbol`,
        remedy: "Check the variable that holds it. To match every symbol, write a dot.",
      }),
    );
}
