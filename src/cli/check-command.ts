import type { Argv } from "yargs";
import { checkOrder } from "../index.js";
import type { Invocation } from "./commands.js";
import { GENERAL, ORDER_OPTIONS, orderOptions, printDiagnostics } from "./reading-options.js";
import { printJson, printLines } from "./standard-output.js";
import { printLine } from "./terminal.js";
import { withProgress } from "./with-progress.js";

const DESCRIPTION = "Find initializers that use a variable before another one sets it up";

export function addCheckCommand(parser: Argv, invocation: Invocation): Argv {
  return parser.command(
    "check",
    DESCRIPTION,
    (command) =>
      command
        .usage("$0 order check [options] INPUT...")
        .usage(`\n${DESCRIPTION}. The exit status is 1 if there are any.`)
        .options(ORDER_OPTIONS)
        .group(["help", "version"], GENERAL),
    async (args) => {
      const options = orderOptions(args, invocation);
      const report = await withProgress(args.quiet === true, (onProgress) => checkOrder({ ...options, onProgress }));
      const { checkLines, checkSummary } = await import("./check-text.js");
      printDiagnostics(report.diagnostics, args);
      if (report.slices.some(({ findings }) => findings.length > 0)) invocation.reportFindings();
      if (!args.json) return printLines(checkLines(report, args.verbose === true));
      await printJson(report);
      printLine(checkSummary(report));
    },
  );
}
