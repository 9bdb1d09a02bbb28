import type { Argv, Options } from "yargs";
import { suggestOrder, type SuggestReport } from "../index.js";
import type { Invocation } from "./commands.js";
import { flag } from "./option-kinds.js";
import { GENERAL, ORDER_OPTIONS, orderOptions, printDiagnostics } from "./reading-options.js";
import { counted, initializersIn } from "./report-wording.js";
import { printJson, printText } from "./standard-output.js";
import { printLine, printMessage } from "./terminal.js";
import { withProgress } from "./with-progress.js";

export const SUGGEST_OPTIONS = {
  dot: { ...flag, group: GENERAL, conflicts: "json", describe: "Print the dependencies as a Graphviz graph" },
  ...ORDER_OPTIONS,
  "order-file": { ...ORDER_OPTIONS["order-file"], describe: "An order file to keep, as far as the dependencies allow" },
} as const satisfies Record<string, Options>;

const DESCRIPTION = "Print an order file that runs each initializer after those that it needs";

export function addSuggestCommand(parser: Argv, invocation: Invocation): Argv {
  return parser.command(
    "suggest",
    DESCRIPTION,
    (command) =>
      command
        .usage("$0 order suggest [options] INPUT...")
        .usage(`\n${DESCRIPTION}. The exit status is 1 if no order does.`)
        .options(SUGGEST_OPTIONS)
        .group(["help", "version"], GENERAL),
    async (args) => {
      const options = orderOptions(args, invocation);
      const report = await withProgress(args.quiet === true, (onProgress) => suggestOrder({ ...options, onProgress }));
      printDiagnostics(report.diagnostics, args);
      for (const obstacle of report.obstacles) printMessage("error", obstacle);
      if (report.obstacles.length > 0) invocation.reportFindings();
      await (args.json ? printJson(report) : printText(args.dot ? report.dot : report.orderFile));
      if (!args.quiet) printLine(summary(report));
    },
  );
}

function summary({ slices, entries, constraints }: SuggestReport): string {
  const unmet = constraints.filter(({ met }) => !met).length;
  const outcome = `${counted(entries.length, "member")} listed for ${counted(constraints.length, "constraint")}`;
  return `checked ${initializersIn(slices)}: ${outcome}${unmet > 0 ? `, ${unmet} unmet` : ""}`;
}
