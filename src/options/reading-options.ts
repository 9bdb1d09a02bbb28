import { type MergeOptions, type Settings, settle } from "./merge-options.js";
import { checkedOptions, COUNT, FLAG, FUNCTION, LIST, type OptionTypes, SIGNAL, TEXT, usage } from "./option-types.js";

/** What every command that only reads libraries takes. */
export interface ReadingOptions extends Pick<
  MergeOptions,
  "inputs" | "orderFile" | "exclude" | "architectures" | "jobs" | "onProgress" | "signal"
> {
  /** `false` leaves C++ and Rust names as they are, and starts no demangler. */
  readonly demangle?: boolean;
}

/** With the options that decide which members a merge takes, as only their initializers run. */
export interface OrderOptions
  extends
    ReadingOptions,
    Pick<
      MergeOptions,
      "keep" | "remove" | "exportedSymbolsLists" | "unexportedSymbolsLists" | "versionScripts" | "forceLoad" | "allLoad"
    > {
  /** Regexes, in Rust's syntax: variables to say nothing of, by their raw or their demangled names. */
  readonly ignore?: readonly string[];
}

export const READING_OPTION_TYPES: OptionTypes<ReadingOptions> = {
  inputs: LIST,
  orderFile: TEXT,
  exclude: LIST,
  architectures: LIST,
  jobs: COUNT,
  onProgress: FUNCTION,
  signal: SIGNAL,
  demangle: FLAG,
};

export const ORDER_OPTION_TYPES: OptionTypes<OrderOptions> = {
  ...READING_OPTION_TYPES,
  keep: LIST,
  remove: LIST,
  exportedSymbolsLists: LIST,
  unexportedSymbolsLists: LIST,
  versionScripts: LIST,
  forceLoad: LIST,
  allLoad: FLAG,
  ignore: LIST,
};

const NOT_FOR_A_MERGE = ["demangle", "ignore", "initializers"];

/** The settings of the merge that these options describe. */
export function settleReading<Options extends OrderOptions>(options: Options, types: OptionTypes<Options>): Settings {
  const given = Object.entries(checkedOptions(options, types, "inputs"));
  if (!options.inputs?.length) throw usage(undefined, "there are no inputs", "Name the libraries to read.");
  const shared = given.filter(([name]) => !NOT_FOR_A_MERGE.includes(name));
  return settle({
    ...Object.fromEntries(shared),
    inputs: options.inputs,
    output: "unwritten.a",
  });
}
