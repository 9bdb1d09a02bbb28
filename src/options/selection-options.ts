// The options that decide which members a prelink takes, and in which order. A merge has them, and so has every
// command that judges the members that a merge would take.
import { usage } from "../messages/errors.js";
import type { InputSettings } from "./input-options.js";
import { Group, type OptionTable, type Settled } from "./option-table.js";
import { FILE_TO_READ, FILES_TO_READ, FLAG, GLOBS, NAMES, REGEXES } from "./option-types.js";

/** Hiding selects too, since the definers of what is kept are the roots. */
export interface HidingOptions {
  /** C++ namespaces or classes, Swift modules or Rust crates, such as `sdk` or `sdk::v2`, whose symbols stay global. */
  readonly keepNamespaces?: readonly string[];
  /** Globs over libraries or `LIB@OBJ`: what these define as their own, with default visibility, stays global. */
  readonly keepLibraries?: readonly string[];
  /** Globs of the same kind: what these define is hidden. */
  readonly hideLibraries?: readonly string[];
  /** Regexes, in Rust's syntax, for the symbols that stay global. All others are hidden. */
  readonly keep?: readonly string[];
  /** Regexes for the symbols to hide, even if they would be kept. With nothing to keep, all others stay global. */
  readonly remove?: readonly string[];
  /** Files in the form of Apple's `-exported_symbols_list`, or Windows `.def` files: the names and wildcards to keep. */
  readonly exportedSymbolsLists?: readonly string[];
  /** Files in the same form, of what to hide. */
  readonly unexportedSymbolsLists?: readonly string[];
  /** GNU version scripts: what is `global:` is kept, and what is `local:` is hidden. */
  readonly versionScripts?: readonly string[];
  /** Hide symbols that have hidden visibility, even if they would be kept. */
  readonly localizeHidden?: boolean;
}

export interface SelectionOptions extends HidingOptions {
  /** The path of a file of `LIB@OBJ` lines: the members that come first, in order. */
  readonly orderFile?: string;
  /** Globs over `LIB@OBJ`: members to merge even if nothing needs them. */
  readonly forceLoad?: readonly string[];
  /** Merge every member. */
  readonly allLoad?: boolean;
  /** Merge every member that has an Objective-C class or category, or Swift metadata, as Apple's `-ObjC` does. */
  readonly objC?: boolean;
}

export const HIDING_OPTIONS = {
  keepNamespaces: {
    flag: "keep-namespace",
    type: NAMES,
    group: Group.Hiding,
    describe: "Keep a C++ namespace or class, or a Swift module",
  },
  keepLibraries: {
    flag: "keep-library",
    type: GLOBS,
    group: Group.Hiding,
    describe: "Keep what these libraries define as their own",
  },
  hideLibraries: {
    flag: "hide-library",
    type: GLOBS,
    group: Group.Hiding,
    describe: "Hide what these libraries define",
  },
  keep: {
    flag: "keep-symbols",
    letter: "k",
    type: REGEXES,
    group: Group.Hiding,
    describe: "Keep the symbols that match; hide the rest",
  },
  remove: {
    flag: "remove-symbols",
    letter: "r",
    type: REGEXES,
    group: Group.Hiding,
    describe: "Hide the symbols that match, even if they would be kept",
  },
  exportedSymbolsLists: {
    flag: "exported-symbols-list",
    type: FILES_TO_READ,
    group: Group.Hiding,
    describe: "Keep the names in this list or .def file; hide the rest",
  },
  unexportedSymbolsLists: {
    flag: "unexported-symbols-list",
    type: FILES_TO_READ,
    group: Group.Hiding,
    describe: "Hide the names and wildcards in this file",
  },
  versionScripts: {
    flag: "version-script",
    type: FILES_TO_READ,
    group: Group.Hiding,
    describe: "Keep what this script makes global; hide what is local",
  },
  localizeHidden: {
    flag: "localize-hidden",
    type: FLAG,
    default: false,
    group: Group.Hiding,
    describe: "Also hide symbols that have hidden visibility",
  },
} satisfies OptionTable<HidingOptions>;

export const SELECTION_OPTIONS = {
  ...HIDING_OPTIONS,
  orderFile: {
    flag: "order-file",
    type: FILE_TO_READ,
    group: Group.Members,
    describe: "A file of LIB@OBJ lines: these go first",
  },
  forceLoad: {
    flag: "force-load",
    type: GLOBS,
    group: Group.Members,
    describe: "Take the LIB@OBJ members that match, needed or not",
  },
  allLoad: { flag: "all-load", type: FLAG, default: false, group: Group.Members, describe: "Take every member" },
  objC: {
    flag: "load-objc",
    letter: "ObjC",
    type: FLAG,
    default: false,
    group: Group.Members,
    describe: "Take every member with Objective-C classes, categories or Swift",
  },
} satisfies OptionTable<SelectionOptions>;

export type HidingSettings = Settled<HidingOptions, typeof HIDING_OPTIONS>;
export type SelectionSettings = InputSettings & Settled<SelectionOptions, typeof SELECTION_OPTIONS>;

/** `verb` is what the command does with its inputs. */
export function checkSelection({ inputs, orderFile }: SelectionSettings, verb: "merge" | "read"): void {
  if (inputs.length === 0) throw usage(undefined, "there are no inputs", `Name the libraries to ${verb}.`);
  if (inputs.includes("") || orderFile === "") {
    throw usage(undefined, "the path of an input or of the order file is empty", "Check the variable that holds it.");
  }
}
