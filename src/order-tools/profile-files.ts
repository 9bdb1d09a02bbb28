// Reads the two text forms of a profile from which an order is made: a trace of calls, and a weighted call graph.
import { readListFile } from "../io/text/text-file.js";
import { ArweldError } from "../messages/errors.js";
import type { Call } from "./call-clusters.js";

/** A symbol. Those of Objective-C methods and their blocks hold a space: `-[View draw:]`. */
const NAME = /\S*?[-+]\[[^\]]*\]\S*|\S+/g;
const WEIGHT = /^\d+(?:\.\d+)?(?:e\+?\d{1,2})?$/i;

/** One function a line, in the order of their calls. A function's later calls are passed over. */
export async function readFirstCalls(path: string): Promise<string[]> {
  const names = (await readListFile(path, "the profile")).map(({ text, place }) => {
    const fields = fieldsOf(text);
    if (fields.length === 1) return fields[0];
    throw new ArweldError("invalid-text", {
      place,
      reason: `"${text}" is not one symbol`,
      remedy: "List one mangled name a line. Lines of caller, callee and weight go in --call-graph.",
    });
  });
  return [...new Set(names)];
}

/** Lines of `caller callee weight`. */
export async function readCallGraph(path: string): Promise<Call[]> {
  return (await readListFile(path, "the call graph")).map(({ text, place }) => {
    const fields = fieldsOf(text);
    const [caller, callee, weight] = fields;
    if (fields.length === 3 && WEIGHT.test(weight)) return { caller, callee, weight: Number(weight) };
    throw new ArweldError("invalid-text", {
      place,
      reason: fields.length === 3 ? `the weight "${weight}" is not a count` : `"${text}" does not have three fields`,
      remedy: "Write each line as CALLER CALLEE WEIGHT, with mangled names.",
    });
  });
}

function fieldsOf(line: string): string[] {
  return line.split("#", 1)[0].match(NAME) ?? [];
}
