// The options of the commands that read libraries as a merge would, and write none.
import { usage } from "../messages/errors.js";
import { INPUT_OPTIONS, type InputOptions } from "./input-options.js";
import { flagsInUse, type OptionTable, settle, type Settled } from "./option-table.js";
import { FLAG, REGEXES } from "./option-types.js";
import { checkSelection, SELECTION_OPTIONS, type SelectionOptions } from "./selection-options.js";

/** With the options that decide which members a merge takes, as only their initializers run. */
export interface ReadingOptions extends InputOptions, SelectionOptions {
  /** `false` leaves C++ and Rust names as the objects spell them. */
  readonly demangle?: boolean;
}

export interface InspectOptions extends ReadingOptions {
  /** List the static initializers too, as a merge with these options would run them. */
  readonly initializers?: boolean;
}

export interface OrderOptions extends ReadingOptions {
  /** Regexes, in Rust's syntax: variables to say nothing of, by their raw or their demangled names. */
  readonly ignore?: readonly string[];
}

export const DEMANGLE_OPTION = {
  type: FLAG,
  default: true,
  negation: { flag: "no-demangle", describe: "Leave C++ and Rust names as the objects spell them" },
};

const READING_OPTIONS = {
  demangle: DEMANGLE_OPTION,
  ...SELECTION_OPTIONS,
  ...INPUT_OPTIONS,
} satisfies OptionTable<ReadingOptions>;

export const INSPECT_OPTIONS = {
  initializers: {
    flag: "initializers",
    type: FLAG,
    default: false,
    describe: "List the static initializers, in the order in which they run",
  },
  ...READING_OPTIONS,
} satisfies OptionTable<InspectOptions>;

export const ORDER_OPTIONS = {
  ignore: { flag: "ignore", type: REGEXES, describe: "Say nothing of the variables that match" },
  ...READING_OPTIONS,
} satisfies OptionTable<OrderOptions>;

export function settleInspect(options: InspectOptions): Settled<InspectOptions, typeof INSPECT_OPTIONS> {
  const settings = settle(options, INSPECT_OPTIONS, "inputs");
  checkSelection(settings, "read");
  const [selecting] = flagsInUse(settings, SELECTION_OPTIONS);
  if (selecting !== undefined && !settings.initializers) {
    throw usage(selecting, "it bears only on the list of initializers", "Add --initializers, or drop the option.");
  }
  return settings;
}

export function settleOrder(options: OrderOptions): Settled<OrderOptions, typeof ORDER_OPTIONS> {
  const settings = settle(options, ORDER_OPTIONS, "inputs");
  checkSelection(settings, "read");
  return settings;
}
