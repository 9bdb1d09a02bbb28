import { throwIfAborted } from "../messages/abort.js";
import { listing, note } from "../messages/diagnostics.js";
import { usage } from "../messages/errors.js";
import { settle } from "../options/option-table.js";
import { MERGE_ORDERS_OPTIONS, type MergeOrdersOptions } from "../options/order-tool-options.js";
import { combineOrders, type WeightedOrder } from "../order-tools/combine-orders.js";
import { readEntries, saveEntries } from "../order-tools/plain-entries.js";
import type { OrderReport } from "./create-order.js";

export async function mergeOrders(options: MergeOrdersOptions): Promise<OrderReport> {
  const { files, output, signal } = settle(options, MERGE_ORDERS_OPTIONS, "files");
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
