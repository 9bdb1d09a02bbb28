// `order create`, `order merge` and `order validate`.
import {
  createOrder,
  type CreateOrderOptions,
  formatMessage,
  mergeOrders,
  type MergeOrdersOptions,
  type OrderReport,
  validateOrder,
  type ValidateOrderOptions,
} from "../index.js";
import { CREATE_ORDER_OPTIONS, MERGE_ORDERS_OPTIONS, VALIDATE_ORDER_OPTIONS } from "../options/order-tool-options.js";
import { defineCommand, type Display, DISPLAY_OPTIONS, type Outcome } from "./command.js";
import { counted } from "./report-wording.js";
import { printJson, printLines } from "./standard-output.js";
import { printDiagnostics } from "./terminal.js";

const display = { json: DISPLAY_OPTIONS.json, verbose: DISPLAY_OPTIONS.verbose };

export const CREATE = defineCommand<CreateOrderOptions>({
  words: ["order", "create"],
  operands: "[LIB...]",
  summary: "Turn a profile into a symbol order",
  options: CREATE_ORDER_OPTIONS,
  display,
  readsLibraries: true,
  run: async (options, { inputs, signal, ...shown }) =>
    printOrder(await createOrder({ ...options, inputs, signal }), options.output, shown),
});

export const COMBINE = defineCommand<MergeOrdersOptions>({
  words: ["order", "merge"],
  operands: "FILE...",
  summary: "Combine order files",
  options: MERGE_ORDERS_OPTIONS,
  display,
  readsLibraries: false,
  run: async (options, { inputs, signal, ...shown }) =>
    printOrder(await mergeOrders({ ...options, files: inputs, signal }), options.output, shown),
});

export const VALIDATE = defineCommand<ValidateOrderOptions>({
  words: ["order", "validate"],
  operands: "FILE [LIB...]",
  summary: "Check an order file against rules and libraries",
  options: VALIDATE_ORDER_OPTIONS,
  display: { json: display.json },
  readsLibraries: true,
  async run(options, { inputs: [file, ...inputs], signal, json }) {
    const report = await validateOrder({ ...options, file, inputs, signal });
    const { length, problems } = report;
    const summary = `${file}: ${counted(length, "entry", "entries")}, ${counted(problems.length, "problem")}`;
    await (json ? printJson(report) : printLines([...problems.map(formatMessage), summary]));
    return problems.length > 0 ? "findings" : "done";
  },
});

async function printOrder(report: OrderReport, output: string | undefined, shown: Display): Promise<Outcome> {
  if (shown.json) {
    await printJson(report);
  } else {
    printDiagnostics(report.diagnostics, shown);
    if (output === undefined) await printLines(report.entries);
  }
  return "done";
}
