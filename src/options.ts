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

const LIST_OPTIONS = ["inputs", "keep", "remove", "forceLoad", "exclude", "architectures"] as const;
const UNSUPPORTED_OUTPUT = /\.(?:dylib|so(?:\.\d+)*|xcframework)[\\/]?$/;

export function settle(options: MergeOptions): Settings {
  requireTypes(options);
  const { inputs, output, orderFile, signal, jobs = availableParallelism() } = options;
  if (!Number.isInteger(jobs) || jobs < 1)
    throw usage("--jobs", `${jobs} is not a number of threads`, "Give 1 or more.");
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

/** For callers in JavaScript: a string in place of a list would be read a character at a time. */
function requireTypes(options: MergeOptions): void {
  for (const name of LIST_OPTIONS) {
    const list: unknown = options[name] ?? [];
    if (!Array.isArray(list) || list.some((item) => typeof item !== "string")) {
      throw usage(name, "this option is a list of strings", "Pass an array.");
    }
  }
  if (!options.inputs?.length) throw usage(undefined, "there are no inputs", "Name the libraries to merge.");
  if (typeof options.output !== "string" || options.output === "") {
    throw usage(undefined, "there is no output", "Name the library to write with -o.");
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
