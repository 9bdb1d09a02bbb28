import { availableParallelism } from "node:os";
import { ArweldError } from "./errors.js";
import type { HidingPolicy } from "./resolve/hiding.js";
import { compileRustRegex } from "./resolve/rust-regex.js";

export interface MergeOptions {
  /** Static libraries and objects. The first one that defines a name supplies it. */
  readonly inputs: readonly string[];
  readonly output: string;
  /** Regexes, in Rust's syntax, for the symbols that stay global. All others are hidden. */
  readonly keep?: readonly string[];
  /** Regexes for the symbols to hide. All others stay global. */
  readonly remove?: readonly string[];
  /** The path of a file of `LIB@OBJ` lines: the members that come first, in order. */
  readonly orderFile?: string;
  /** Whether to link the members into one object. By default, only if something is hidden or ordered. */
  readonly prelink?: boolean;
  /** Hide symbols that have hidden visibility, even if they would be kept. */
  readonly localizeHidden?: boolean;
  /** Let the first of two strong definitions win. */
  readonly allowMultipleDefinition?: boolean;
  /** Mach-O: `false` gives up the app's dead stripping, as Apple's `ld -r` does beside assembly. */
  readonly subsections?: boolean;
  /** Globs over `LIB@OBJ`: members to merge even if nothing needs them. */
  readonly forceLoad?: readonly string[];
  /** Merge every member. */
  readonly allLoad?: boolean;
  /** Globs over `LIB@OBJ`: members to leave out. */
  readonly exclude?: readonly string[];
  /** The slices to keep, such as `arm64`. By default, all. */
  readonly architectures?: readonly string[];
  /** The most threads to use. By default, one a core. The output does not depend on it. */
  readonly jobs?: number;
  /** Fail, and write nothing, if there is a warning. */
  readonly fatalWarnings?: boolean;
  readonly signal?: AbortSignal;
}

type Optional = "orderFile" | "signal";

/** The options, checked and with their defaults filled in. */
export interface Settings
  extends Required<Omit<MergeOptions, Optional | "keep" | "remove" | "localizeHidden">>, Pick<MergeOptions, Optional> {
  readonly hiding: HidingPolicy;
}

interface OptionType {
  readonly description: string;
  readonly fits: (value: unknown) => boolean;
}

const FLAG: OptionType = { description: "true or false", fits: (value) => typeof value === "boolean" };
const TEXT: OptionType = {
  description: "a string",
  fits: (value) => typeof value === "string" && !value.includes("\0"),
};
const LIST: OptionType = {
  description: "an array of strings",
  fits: (value) => Array.isArray(value) && value.every(TEXT.fits),
};

const OPTION_TYPES: Record<keyof MergeOptions, OptionType> = {
  inputs: LIST,
  output: TEXT,
  keep: LIST,
  remove: LIST,
  orderFile: TEXT,
  prelink: FLAG,
  localizeHidden: FLAG,
  allowMultipleDefinition: FLAG,
  subsections: FLAG,
  forceLoad: LIST,
  allLoad: FLAG,
  exclude: LIST,
  architectures: LIST,
  jobs: { description: "a whole number from 1 up", fits: (value) => Number.isInteger(value) && Number(value) > 0 },
  fatalWarnings: FLAG,
  signal: { description: "an AbortSignal", fits: (value) => value instanceof AbortSignal },
};

const UNSUPPORTED_OUTPUT = /\.(?:dylib|so(?:\.\d+)*|xcframework)[\\/]?$/;

export function settle(options: MergeOptions): Settings {
  requireTypes(options);
  const { inputs, output, orderFile, signal, jobs = availableParallelism() } = options;
  if (UNSUPPORTED_OUTPUT.test(output))
    throw usage(output, "arweld writes only static libraries", "Name the output *.a.");

  const hiding = hidingPolicy(options);
  const hides = hiding.patterns.length > 0 || hiding.localizeHidden;
  if (hides && options.prelink === false) {
    throw usage(
      "--no-prelink",
      "symbols can be hidden only in a prelinked object",
      "Drop either it or the options that hide.",
    );
  }
  return {
    inputs,
    output,
    orderFile,
    signal,
    jobs,
    hiding,
    prelink: options.prelink ?? (hides || orderFile !== undefined),
    allowMultipleDefinition: options.allowMultipleDefinition ?? false,
    subsections: options.subsections ?? true,
    forceLoad: options.forceLoad ?? [],
    allLoad: options.allLoad ?? false,
    exclude: options.exclude ?? [],
    architectures: options.architectures ?? [],
    fatalWarnings: options.fatalWarnings ?? false,
  };
}

/** For callers in JavaScript: a misspelled `keep` would hide nothing, and a string for a list be read by the letter. */
function requireTypes(options: MergeOptions): void {
  if (typeof options !== "object" || options === null) {
    throw usage(undefined, "there are no options", "Pass an object with inputs and output.");
  }
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(OPTION_TYPES, name)) {
      throw usage(name, "there is no such option", `The options are ${Object.keys(OPTION_TYPES).join(", ")}.`);
    }
    const { description, fits } = OPTION_TYPES[name as keyof MergeOptions];
    if (value !== undefined && !fits(value)) throw usage(name, "the value is not valid", `Pass ${description}.`);
  }
  if (!options.inputs?.length) throw usage(undefined, "there are no inputs", "Name the libraries to merge.");
  if (!options.output) throw usage(undefined, "there is no output", "Name the library to write with -o.");
  if (options.inputs.includes("") || options.orderFile === "") {
    throw usage(undefined, "the path of an input or of the order file is empty", "Check the variable that holds it.");
  }
}

function hidingPolicy({ keep = [], remove = [], localizeHidden = false }: MergeOptions): HidingPolicy {
  if (keep.length > 0 && remove.length > 0) {
    throw usage(undefined, "-k and -r cannot be combined", "Say either what to keep or what to hide.");
  }
  const [action, flag, sources] =
    keep.length > 0 ? (["keep", "-k", keep] as const) : (["remove", "-r", remove] as const);
  const patterns = sources.map((source) => ({ label: `${flag} '${source}'`, regex: compileRustRegex(source) }));
  return { action, patterns, localizeHidden };
}

function usage(place: string | undefined, reason: string, remedy: string): ArweldError {
  return new ArweldError("usage", { place, reason, remedy });
}
