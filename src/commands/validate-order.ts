import { loadSlices } from "../extract/read-slices.js";
import type { ListEntry } from "../io/text/text-file.js";
import { throwIfAborted } from "../messages/abort.js";
import { checkedOptions, COUNT, LIST, type OptionTypes, SIGNAL, TEXT, usage } from "../options/option-types.js";
import { ListedOrder, type OrderProblem } from "../order-tools/order-rules.js";
import { readEntries } from "../order-tools/plain-entries.js";

export interface ValidateOrderOptions {
  /** An order file of symbols or of `LIB@OBJ` lines. */
  readonly file: string;
  /** Libraries in which every entry must match something. */
  readonly inputs?: readonly string[];
  readonly architectures?: readonly string[];
  /** Names or wildcards that the file must list, and files of them. */
  readonly require?: readonly string[];
  readonly requireLists?: readonly string[];
  /** Names or wildcards that it must not list, and files of them. */
  readonly forbid?: readonly string[];
  readonly forbidLists?: readonly string[];
  /** Files of names. Those that `file` lists must be in the same order there. */
  readonly partialOrders?: readonly string[];
  /** The fewest distinct entries. */
  readonly minLength?: number;
  readonly signal?: AbortSignal;
}

export interface ValidationReport {
  readonly file: string;
  /** How many distinct entries it has. */
  readonly length: number;
  readonly problems: readonly OrderProblem[];
}

const OPTION_TYPES: OptionTypes<ValidateOrderOptions> = {
  file: TEXT,
  inputs: LIST,
  architectures: LIST,
  require: LIST,
  requireLists: LIST,
  forbid: LIST,
  forbidLists: LIST,
  partialOrders: LIST,
  minLength: COUNT,
  signal: SIGNAL,
};

export async function validateOrder(options: ValidateOrderOptions): Promise<ValidationReport> {
  const given = checkedOptions(options, OPTION_TYPES, "file");
  const { file, inputs = [], architectures = [], partialOrders = [], minLength = 0, signal } = given;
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

async function patterns(
  option: string,
  texts: readonly string[] = [],
  files: readonly string[] = [],
): Promise<ListEntry[]> {
  const lists = [texts.map((text) => ({ text: text.normalize("NFC"), place: option }))];
  for (const file of files) lists.push(await readEntries(file, `the list for ${option}-list`));
  return lists.flat();
}
