import { type OrderOptions, suggestOrder, type SuggestReport } from "../index.js";
import { FLAG } from "../options/option-types.js";
import { ORDER_OPTIONS } from "../options/reading-options.js";
import { defineCommand, DISPLAY_OPTIONS, forceLoadOf } from "./command.js";
import { conflict } from "./flags.js";
import { counted, initializersIn } from "./report-wording.js";
import { printJson, printText } from "./standard-output.js";
import { printDiagnostics, printLine, printMessage } from "./terminal.js";
import { withProgress } from "./with-progress.js";

export const SUGGEST = defineCommand<OrderOptions>({
  words: ["order", "suggest"],
  operands: "INPUT...",
  summary: "Print an order file that runs each initializer after those that it needs",
  details: "Give it the merge's options that hide or load. The exit status is 1 if no order serves.",
  options: {
    ...ORDER_OPTIONS,
    orderFile: { ...ORDER_OPTIONS.orderFile, describe: "An order file to keep, as far as the dependencies allow" },
  },
  display: {
    dot: { flag: "dot", type: FLAG, describe: "Print the dependencies as a Graphviz graph" },
    ...DISPLAY_OPTIONS,
  },
  readsLibraries: true,
  async run(options, invocation) {
    const { inputs, signal, json, dot, quiet } = invocation;
    if (dot && json) throw conflict("--dot", "--json");
    const forceLoad = forceLoadOf(options, invocation);
    const report = await withProgress(invocation, (onProgress) =>
      suggestOrder({ ...options, forceLoad, inputs, signal, onProgress }),
    );
    printDiagnostics(report.diagnostics, invocation);
    for (const obstacle of report.obstacles) printMessage("error", obstacle);
    await (json ? printJson(report) : printText(dot ? report.dot : report.orderFile));
    if (!quiet) printLine(summary(report));
    return report.obstacles.length > 0 ? "findings" : "done";
  },
});

function summary({ slices, entries, constraints }: SuggestReport): string {
  const unmet = constraints.filter(({ met }) => !met).length;
  const outcome = `${counted(entries.length, "member")} listed for ${counted(constraints.length, "constraint")}`;
  return `checked ${initializersIn(slices)}: ${outcome}${unmet > 0 ? `, ${unmet} unmet` : ""}`;
}
