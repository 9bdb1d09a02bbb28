import type { ListEntry } from "../io/text/text-file.js";
import { throwIfAborted } from "../messages/abort.js";
import { usage } from "../messages/errors.js";
import { settle } from "../options/option-table.js";
import { VALIDATE_ORDER_OPTIONS, type ValidateOrderOptions } from "../options/order-tool-options.js";
import { ListedOrder, type OrderProblem } from "../order-tools/order-rules.js";
import { readEntries } from "../order-tools/plain-entries.js";
import { loadSlices } from "./load-slices.js";

export interface ValidationReport {
  readonly file: string;
  /** How many distinct entries it has. */
  readonly length: number;
  readonly problems: readonly OrderProblem[];
}

export async function validateOrder(options: ValidateOrderOptions): Promise<ValidationReport> {
  const given = settle(options, VALIDATE_ORDER_OPTIONS, "file");
  const { file, inputs, architectures, partialOrders, minLength, signal } = given;
  if (!file) throw usage(undefined, "there is no order file", "Name the file to check.");
  const order = new ListedOrder(file, await readEntries(file, "the order file"));
  const problems = [
    order.requireLength(minLength),
    order.requireNoRepeats(),
    order.require(await patterns("--require", given.require, given.requireLists)),
    order.forbid(await patterns("--forbid", given.forbid, given.forbidLists)),
  ];
  for (const path of partialOrders) problems.push(order.requireOrder(await readEntries(path, "the partial order")));
  if (inputs.length > 0) problems.push(order.requireIn(await loadSlices({ inputs, architectures, signal })));
  throwIfAborted(signal);
  return { file, length: order.length, problems: problems.flat() };
}

async function patterns(option: string, texts: readonly string[], files: readonly string[]): Promise<ListEntry[]> {
  const lists = [texts.map((text) => ({ text: text.normalize("NFC"), place: option }))];
  for (const file of files) lists.push(await readEntries(file, `the list for ${option}-list`));
  return lists.flat();
}
