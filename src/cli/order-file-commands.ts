// `order create`, `order merge` and `order validate`.
import type { Argv, Options } from "yargs";
import { createOrder, formatMessage, mergeOrders, type OrderReport, validateOrder } from "../index.js";
import type { Invocation } from "./commands.js";
import { INPUT_OPTIONS } from "./input-options.js";
import { count, counts, flag, list, single } from "./option-kinds.js";
import { counted } from "./report-wording.js";
import { printJson, printLines } from "./standard-output.js";
import { printDiagnostic } from "./terminal.js";

const JSON_OPTION = { json: { ...flag, describe: "Print the result as JSON" } } as const;
const OUTPUT_OPTION = { output: { ...single("output"), alias: "o", describe: "Write this file, and print nothing" } };
const LIBRARY_OPTIONS = { arch: { ...list, describe: "Read this slice of the libraries" }, ...INPUT_OPTIONS } as const;

const CREATE_OPTIONS = {
  profile: { ...single("profile"), describe: "A file of functions, in the order of their first calls" },
  "call-graph": { ...single("call-graph"), describe: "A file of CALLER CALLEE WEIGHT lines" },
  ...OUTPUT_OPTION,
  ...JSON_OPTION,
  ...LIBRARY_OPTIONS,
} as const satisfies Record<string, Options>;

const COMBINE_OPTIONS = {
  weight: { ...counts("weight"), describe: "How much a file counts; give one for each, in the same order" },
  ...OUTPUT_OPTION,
  ...JSON_OPTION,
} as const satisfies Record<string, Options>;

const VALIDATE_OPTIONS = {
  require: { ...list, describe: "A name or wildcard that must be listed" },
  "require-list": { ...list, describe: "A file of such names" },
  forbid: { ...list, describe: "A name or wildcard that must not be listed" },
  "forbid-list": { ...list, describe: "A file of such names" },
  "partial-order": { ...list, describe: "A file of names: those that are listed must be in this order" },
  "min-length": { ...count("min-length"), describe: "The fewest entries" },
  ...JSON_OPTION,
  ...LIBRARY_OPTIONS,
} as const satisfies Record<string, Options>;

export const ORDER_FILE_OPTIONS = { ...CREATE_OPTIONS, ...COMBINE_OPTIONS, ...VALIDATE_OPTIONS };

export function addCreateCommand(parser: Argv, { inputs, signal }: Invocation): Argv {
  return parser.command(
    "create",
    "Turn a profile into a symbol order",
    (command) => command.usage("$0 order create [options] [LIB...]").options(CREATE_OPTIONS),
    async ({ profile, "call-graph": callGraph, arch: architectures, output, json }) => {
      await printOrder(await createOrder({ inputs, profile, callGraph, architectures, output, signal }), output, json);
    },
  );
}

export function addCombineCommand(parser: Argv, { inputs, signal }: Invocation): Argv {
  return parser.command(
    "merge",
    "Combine order files",
    (command) => command.usage("$0 order merge [options] FILE...").options(COMBINE_OPTIONS),
    async ({ weight: weights, output, json }) => {
      await printOrder(await mergeOrders({ files: inputs, weights, output, signal }), output, json);
    },
  );
}

export function addValidateCommand(parser: Argv, { inputs, signal, reportFindings }: Invocation): Argv {
  return parser.command(
    "validate",
    "Check an order file against rules and libraries",
    (command) => command.usage("$0 order validate [options] FILE [LIB...]").options(VALIDATE_OPTIONS),
    async (args) => {
      const report = await validateOrder({
        file: inputs[0],
        inputs: inputs.slice(1),
        architectures: args.arch,
        require: args.require,
        requireLists: args["require-list"],
        forbid: args.forbid,
        forbidLists: args["forbid-list"],
        partialOrders: args["partial-order"],
        minLength: args["min-length"],
        signal,
      });
      const { file, length, problems } = report;
      const summary = `${file}: ${counted(length, "entry", "entries")}, ${counted(problems.length, "problem")}`;
      await (args.json ? printJson(report) : printLines([...problems.map(formatMessage), summary]));
      if (problems.length > 0) reportFindings();
    },
  );
}

async function printOrder(report: OrderReport, output: string | undefined, json: boolean | undefined): Promise<void> {
  if (json) return printJson(report);
  for (const diagnostic of report.diagnostics) printDiagnostic(diagnostic, false);
  if (output === undefined) await printLines(report.entries);
}
