// What a command that reports, and writes no library, prints.
import { ArweldError } from "../index.js";
import { printable, printableJson } from "../messages/printable.js";

/** Resolves once the text has gone. A reader that stops early, such as `head`, is no failure. */
export function printText(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.once("error", () => undefined);
    process.stdout.write(text, (error?: NodeJS.ErrnoException | null) => {
      if (!error || error.code === "EPIPE") return resolve();
      const remedy = "Check the file or the program that takes it.";
      reject(new ArweldError("unwritable-output", { place: "standard output", reason: error.message, remedy }));
    });
  });
}

export function printLines(lines: readonly string[]): Promise<void> {
  return printText(lines.map((line) => `${printable(line)}\n`).join(""));
}

export function printJson(report: object): Promise<void> {
  return printText(printableJson(report));
}
