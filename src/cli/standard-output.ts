// What a command that reports, and writes no library, prints.
import { writeFileSync } from "node:fs";
import { ArweldError } from "../index.js";
import { isRegularFile } from "../io/streams.js";
import { printable, printableJson } from "../messages/printable.js";

const STDOUT = 1;

/** Resolves once the text has gone. A reader that stops early, such as `head`, is no failure. */
export async function printText(text: string): Promise<void> {
  try {
    // Node's stream for a file takes a short write, as on a disk that fills up, for a whole one.
    if (isRegularFile(STDOUT)) writeFileSync(STDOUT, text);
    else await writeThroughStream(text);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === "EPIPE") return;
    const remedy = "Check the file or the program that takes it.";
    throw new ArweldError("unwritable-output", { place: "standard output", reason: message, remedy });
  }
}

export function printLines(lines: readonly string[]): Promise<void> {
  return printText(lines.map((line) => `${printable(line)}\n`).join(""));
}

export function printJson(report: object): Promise<void> {
  return printText(printableJson(report));
}

function writeThroughStream(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.once("error", () => undefined);
    process.stdout.write(text, (error) => (error ? reject(error) : resolve()));
  });
}
