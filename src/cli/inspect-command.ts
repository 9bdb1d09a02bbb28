import type { Argv, Options } from "yargs";
import { inspect } from "../index.js";
import type { Invocation } from "./commands.js";
import { flag } from "./option-kinds.js";
import { GENERAL, printDiagnostics, READING_OPTIONS, readingOptions } from "./reading-options.js";
import { printJson, printLines } from "./standard-output.js";
import { withProgress } from "./with-progress.js";

export const INSPECT_OPTIONS = {
  initializers: { ...flag, group: GENERAL, describe: "List the static initializers, in the order in which they run" },
  ...READING_OPTIONS,
} as const satisfies Record<string, Options>;

const DESCRIPTION = "Show the slices, members, symbols and initializers of libraries";

export function addInspectCommand(parser: Argv, invocation: Invocation): Argv {
  return parser.command(
    "inspect",
    DESCRIPTION,
    (command) =>
      command
        .usage("$0 inspect [options] INPUT...")
        .usage(`\n${DESCRIPTION}`)
        .options(INSPECT_OPTIONS)
        .group(["help", "version"], GENERAL),
    async (args) => {
      const options = { ...readingOptions(args, invocation), initializers: args.initializers };
      const report = await withProgress(args.quiet === true, (onProgress) => inspect({ ...options, onProgress }));
      printDiagnostics(report.diagnostics, args);
      if (args.json) return printJson(report);
      const { inspectionLines } = await import("./inspect-text.js");
      return printLines(inspectionLines(report, args.verbose === true));
    },
  );
}
