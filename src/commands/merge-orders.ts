import { throwIfAborted } from "../messages/abort.js";
import { listing, note } from "../messages/diagnostics.js";
import { checkedOptions, COUNT, LIST, type OptionTypes, SIGNAL, TEXT, usage } from "../options/option-types.js";
import { combineOrders, type WeightedOrder } from "../order-tools/combine-orders.js";
import { readEntries, saveEntries } from "../order-tools/plain-entries.js";
import type { OrderReport } from "./create-order.js";

export interface MergeOrdersOptions {
  /** Order files of one kind: of symbols, of section globs, or of `LIB@OBJ` lines. */
  readonly files: readonly string[];
  /** One whole number for each file. Where files disagree, the heavier side wins. By default all are 1. */
  readonly weights?: readonly number[];
  /** A file to write the order to. */
  readonly output?: string;
  readonly signal?: AbortSignal;
}

const OPTION_TYPES: OptionTypes<MergeOrdersOptions> = {
  files: LIST,
  weights: {
    description: "an array of whole numbers from 1 up",
    fits: (value) => Array.isArray(value) && value.every(COUNT.fits),
  },
  output: TEXT,
  signal: SIGNAL,
};

export async function mergeOrders(options: MergeOrdersOptions): Promise<OrderReport> {
  const { files = [], output, signal } = checkedOptions(options, OPTION_TYPES, "files");
  const weights = options.weights ?? files.map(() => 1);
  if (files.length === 0) throw usage(undefined, "there are no order files", "Name the files to combine.");
  if (weights.length !== files.length) {
    const reason = `the number of weights, ${weights.length}, is not that of the files, ${files.length}`;
    throw usage("--weight", reason, "Give one for each file, in the same order.");
  }
  const orders: WeightedOrder[] = [];
  for (const [i, file] of files.entries()) {
    const lines = await readEntries(file, "the order file");
    orders.push({ entries: [...new Set(lines.map(({ text }) => text))], weight: weights[i] });
    throwIfAborted(signal);
  }
  const { entries, overruled } = combineOrders(orders);
  await saveEntries(output, entries, signal);
  const disagreement = note("orders-disagree", {
    ...listing("the files disagree, so these come earlier than one of them has it", overruled),
    remedy: "Give the file that must hold a higher --weight.",
  });
  return { entries, diagnostics: overruled.length > 0 ? [disagreement] : [] };
}
