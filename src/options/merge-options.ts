import { availableParallelism } from "node:os";
import type { ProgressListener } from "../messages/progress.js";
import { checkedOptions, COUNT, FLAG, FUNCTION, LIST, type OptionTypes, SIGNAL, TEXT, usage } from "./option-types.js";

export interface MergeOptions {
  /** Static libraries and objects. The first one that defines a name supplies it. */
  readonly inputs: readonly string[];
  /** Its name picks its kind: `.xcframework`, `.dylib`, `.so`, or else a static library. */
  readonly output: string;
  /** Regexes, in Rust's syntax, for the symbols that stay global. All others are hidden. */
  readonly keep?: readonly string[];
  /** Regexes for the symbols to hide. All others stay global. */
  readonly remove?: readonly string[];
  /** Files in the form of Apple's `-exported_symbols_list`: the names and wildcards to keep. */
  readonly exportedSymbolsLists?: readonly string[];
  /** Files in the same form, of what to hide. */
  readonly unexportedSymbolsLists?: readonly string[];
  /** GNU version scripts: what is `global:` is kept, and what is `local:` is hidden. */
  readonly versionScripts?: readonly string[];
  /** The path of a file of `LIB@OBJ` lines: the members that come first, in order. */
  readonly orderFile?: string;
  /** A file of symbols, in the form of Apple's `-order_file` or lld's `--symbol-ordering-file`: these lead the code. */
  readonly symbolOrderFile?: string;
  /** ELF: a file of section globs, in gold's or GNU ld's form: these sections come first. */
  readonly sectionOrderFile?: string;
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
  /** Leave debug info out. */
  readonly stripDebug?: boolean;
  /** A folder of headers for each slice of an xcframework, in place of the inputs' own. */
  readonly headers?: string;
  /** `builtin`, `system`, or the path of a linker. By default the built-in one, and the system's for what it cannot do. */
  readonly linker?: string;
  /** More arguments for the system's linker. */
  readonly ldflags?: readonly string[];
  /** A dylib's install name, or a `.so`'s soname. */
  readonly installName?: string;
  /** The Apple SDK, or the sysroot, that a shared library's imports bind to. */
  readonly sdk?: string;
  /** Fail if a merged member needs a symbol that no input defines. */
  readonly noUndefined?: boolean;
  /** Regexes for the symbols that may stay undefined even so. */
  readonly allowUndefined?: readonly string[];
  /** Put in each slice's report what went in and why, and what became of each symbol. */
  readonly explain?: boolean;
  /** A file to write that explanation to: JSON if its name ends in `.json`, and otherwise text. */
  readonly map?: string;
  /** A file to write a Make rule to, which lists every file that the job read. */
  readonly depfile?: string;
  /** More files for that rule to list. */
  readonly dependsOn?: readonly string[];
  /** The most threads to use. By default, one a core. The output does not depend on it. */
  readonly jobs?: number;
  /** Fail, and write nothing, if there is a warning. */
  readonly fatalWarnings?: boolean;
  /** Called as each stage starts and as its tasks finish. */
  readonly onProgress?: ProgressListener;
  readonly signal?: AbortSignal;
}

type Optional =
  | "orderFile"
  | "symbolOrderFile"
  | "sectionOrderFile"
  | "onProgress"
  | "map"
  | "depfile"
  | "headers"
  | "linker"
  | "installName"
  | "sdk"
  | "signal";

export type OutputKind = "archive" | "xcframework" | "dylib" | "so";

/** The options, checked and with their defaults filled in. */
export interface Settings extends Required<Omit<MergeOptions, Optional>>, Pick<MergeOptions, Optional> {
  readonly outputKind: OutputKind;
}

const OPTION_TYPES: OptionTypes<MergeOptions> = {
  inputs: LIST,
  output: TEXT,
  keep: LIST,
  remove: LIST,
  exportedSymbolsLists: LIST,
  unexportedSymbolsLists: LIST,
  versionScripts: LIST,
  orderFile: TEXT,
  symbolOrderFile: TEXT,
  sectionOrderFile: TEXT,
  prelink: FLAG,
  localizeHidden: FLAG,
  allowMultipleDefinition: FLAG,
  subsections: FLAG,
  forceLoad: LIST,
  allLoad: FLAG,
  exclude: LIST,
  architectures: LIST,
  stripDebug: FLAG,
  headers: TEXT,
  linker: TEXT,
  ldflags: LIST,
  installName: TEXT,
  sdk: TEXT,
  noUndefined: FLAG,
  allowUndefined: LIST,
  explain: FLAG,
  map: TEXT,
  depfile: TEXT,
  dependsOn: LIST,
  jobs: COUNT,
  fatalWarnings: FLAG,
  onProgress: FUNCTION,
  signal: SIGNAL,
};

const DEFAULTS = {
  keep: [],
  remove: [],
  exportedSymbolsLists: [],
  unexportedSymbolsLists: [],
  versionScripts: [],
  localizeHidden: false,
  allowMultipleDefinition: false,
  subsections: true,
  forceLoad: [],
  allLoad: false,
  exclude: [],
  architectures: [],
  stripDebug: false,
  ldflags: [],
  noUndefined: false,
  allowUndefined: [],
  explain: false,
  dependsOn: [],
  fatalWarnings: false,
} satisfies Partial<Settings>;

export function settle(options: MergeOptions): Settings {
  const given = checkedOptions(options, OPTION_TYPES, "inputs and output");
  requirePaths(given);
  const settings = { ...DEFAULTS, jobs: availableParallelism(), ...given, outputKind: outputKindOf(options.output) };
  requireSense(settings);
  const need = whyPrelinkIsNeeded(settings);
  if (need !== undefined && settings.prelink === false) throw usage("--no-prelink", ...need);
  return {
    ...settings,
    explain: settings.explain || settings.map !== undefined,
    prelink: settings.prelink ?? (need !== undefined || settings.orderFile !== undefined),
  };
}

type Chosen = Omit<Settings, "prelink">;

function outputKindOf(output: string): OutputKind {
  if (/\.xcframework[\\/]*$/.test(output)) return "xcframework";
  if (output.endsWith(".dylib")) return "dylib";
  return /\.so(?:\.\d+)*$/.test(output) ? "so" : "archive";
}

export function isSharedLibrary(kind: OutputKind): boolean {
  return kind === "dylib" || kind === "so";
}

function whyPrelinkIsNeeded(settings: Chosen): [reason: string, remedy: string] | undefined {
  const lists = [
    settings.keep,
    settings.remove,
    settings.exportedSymbolsLists,
    settings.unexportedSymbolsLists,
    settings.versionScripts,
  ];
  if (settings.localizeHidden || lists.some(({ length }) => length > 0)) {
    return ["symbols can be hidden only in a prelinked object", "Drop either it or the options that hide."];
  }
  if (isSharedLibrary(settings.outputKind)) return ["a shared library is made from a prelinked object", "Drop it."];
  if ((settings.symbolOrderFile ?? settings.sectionOrderFile) !== undefined) {
    return ["a repack cannot move symbols or sections", "Drop either it or the file that orders them."];
  }
  if (settings.stripDebug)
    return ["a repack leaves members unchanged, debug info included", "Drop either it or --strip-debug."];
  return undefined;
}

function requireSense({
  keep,
  remove,
  outputKind,
  headers,
  installName,
  sdk,
  noUndefined,
  allowUndefined,
}: Chosen): void {
  if (allowUndefined.length > 0 && !noUndefined) {
    throw usage(
      "--allow-undefined",
      "it only makes exceptions to --no-undefined",
      "Add that option, or drop this one.",
    );
  }
  if (keep.length > 0 && remove.length > 0) {
    throw usage(undefined, "-k and -r cannot be combined", "Say either what to keep or what to hide.");
  }
  if (headers !== undefined && outputKind !== "xcframework") {
    throw usage("--headers", "only an xcframework holds headers", "Name the output *.xcframework, or drop the option.");
  }
  if ((installName ?? sdk) !== undefined && !isSharedLibrary(outputKind)) {
    const option = installName === undefined ? "--sdk" : "--install-name";
    throw usage(option, "this is for a shared library", "Name the output *.dylib or *.so, or drop the option.");
  }
}

function requirePaths(options: MergeOptions): void {
  if (!options.inputs?.length) throw usage(undefined, "there are no inputs", "Name the libraries to merge.");
  if (!options.output) throw usage(undefined, "there is no output", "Name the library to write with -o.");
  if (/\.framework[\\/]*$/.test(options.output)) {
    throw usage(
      options.output,
      "arweld writes no framework folder",
      "Name the output *.xcframework, or name the framework's binary.",
    );
  }
  if (options.map === "" || options.depfile === "") {
    throw usage(undefined, "the path of the map or of the depfile is empty", "Check the variable that holds it.");
  }
  if (options.inputs.includes("") || options.orderFile === "") {
    throw usage(undefined, "the path of an input or of the order file is empty", "Check the variable that holds it.");
  }
}
