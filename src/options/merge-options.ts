// The options that a merge has beyond those that read and select members.
import { FRAMEWORK_OPTIONS, type FrameworkOptions } from "./framework-options.js";
import { INPUT_OPTIONS, type InputOptions } from "./input-options.js";
import { Group, type OptionTable } from "./option-table.js";
import {
  FILE_TO_READ,
  FILE_TO_WRITE,
  FILES_TO_READ,
  FLAG,
  FOLDER,
  listOf,
  oneOrMore,
  REGEXES,
  text,
} from "./option-types.js";
import { RENAME_OPTIONS, type RenameOptions } from "./rename-options.js";
import { SELECTION_OPTIONS, type SelectionOptions } from "./selection-options.js";

export interface MergeOptions extends InputOptions, FrameworkOptions, SelectionOptions, RenameOptions {
  /**
   * Its name picks its kind: `.xcframework` or `.framework`, either with `.zip` after it, `.dylib`, `.so`, `.o` for the
   * prelinked object, or else a static library.
   */
  readonly output: string;
  /** The paths of those inputs of which a prelink takes every member, as between `--whole-archive` brackets. */
  readonly wholeArchives?: readonly string[];
  /** The rest of the link line, as a compiler takes it: `-lm`. A shared library links it; otherwise a note lists it. */
  readonly leftToApp?: readonly string[];
  /** A file of symbols, in the form of Apple's `-order_file` or lld's `--symbol-ordering-file`: these lead the code. */
  readonly symbolOrderFile?: string;
  /** ELF: a file of section globs, in gold's or GNU ld's form: these sections come first. */
  readonly sectionOrderFile?: string;
  /** Whether to link the members into one object. By default, only if something is ordered, or is hidden with no `prefix`. */
  readonly prelink?: boolean;
  /** Let the first of two strong definitions win. */
  readonly allowMultipleDefinition?: boolean;
  /** Mach-O: `false` gives up the app's dead stripping, as Apple's `ld -r` does beside assembly. */
  readonly subsections?: boolean;
  /** Leave debug info out. */
  readonly stripDebug?: boolean;
  /** Leave out the code and data that nothing kept can reach. */
  readonly deadStrip?: boolean;
  /** Leave no hidden or local name to read. It implies `stripDebug`; the map pairs each new name with the old one. */
  readonly stripNames?: boolean;
  /** A folder of headers for a framework or each slice of an xcframework, in place of the inputs' own. */
  readonly headers?: string;
  /** `builtin`, `system`, or the path of a linker. By default the built-in one, and the system's for what it cannot do. */
  readonly linker?: string;
  /** More arguments for the system's linker. */
  readonly ldflags?: readonly string[];
  /** A dylib's install name, or a `.so`'s soname. */
  readonly installName?: string;
  /**
   * The sysroot, or an Apple SDK for each platform, that a shared library's imports bind to or `noUndefined` accepts.
   * For a dylib it may also be Xcode, or a toolchain with the compiler's runtime libraries.
   */
  readonly sdk?: string | readonly string[];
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
  /** Fail, and write nothing, if there is a warning. */
  readonly fatalWarnings?: boolean;
}

export const MERGE_OPTIONS = {
  output: { flag: "output", letter: "o", type: FILE_TO_WRITE, default: "", describe: "The library to write" },
  fatalWarnings: {
    flag: "fatal-warnings",
    type: FLAG,
    default: false,
    describe: "Fail, and write nothing, on a warning",
  },
  ...SELECTION_OPTIONS,
  ...INPUT_OPTIONS,
  ...RENAME_OPTIONS,
  wholeArchives: { type: listOf(text("INPUT")) },
  leftToApp: { type: listOf(text("ARG")) },

  prelink: {
    flag: "prelink",
    type: FLAG,
    group: Group.Hiding,
    describe: "Link into one object even with no hiding",
    negation: { flag: "no-prelink", describe: "Keep the members apart, and hide by renaming" },
  },
  subsections: {
    type: FLAG,
    default: true,
    group: Group.Hiding,
    negation: { flag: "no-subsections", describe: "Mach-O: give up the app's dead stripping" },
  },

  symbolOrderFile: {
    flag: "symbol-order-file",
    type: FILE_TO_READ,
    group: Group.Members,
    describe: "A file of functions: these lead the code",
  },
  sectionOrderFile: {
    flag: "section-order-file",
    type: FILE_TO_READ,
    group: Group.Members,
    describe: "ELF: a file of section globs: these lead",
  },
  allowMultipleDefinition: {
    flag: "allow-multiple-definition",
    type: FLAG,
    default: false,
    group: Group.Members,
    describe: "Let the first of two strong definitions win",
  },

  ...FRAMEWORK_OPTIONS,
  headers: {
    flag: "headers",
    type: FOLDER,
    group: Group.Packaging,
    describe: "The folder of headers for a framework or xcframework",
  },
  stripDebug: {
    flag: "strip-debug",
    type: FLAG,
    default: false,
    group: Group.Packaging,
    describe: "Leave debug info out",
  },
  deadStrip: {
    flag: "dead-strip",
    type: FLAG,
    default: false,
    group: Group.Packaging,
    describe: "Leave out the code and data that nothing kept can reach",
  },
  stripNames: {
    flag: "strip-names",
    type: FLAG,
    default: false,
    group: Group.Packaging,
    describe: "Leave no hidden or local name to read, and no debug info",
  },

  map: {
    flag: "map",
    type: FILE_TO_WRITE,
    group: Group.Reports,
    describe: "Write what went in and why; as JSON if named *.json",
  },
  explain: {
    flag: "json",
    type: FLAG,
    default: false,
    group: Group.Reports,
    describe: "Print the same, and the messages, as JSON",
  },
  noUndefined: {
    flag: "no-undefined",
    type: FLAG,
    default: false,
    group: Group.Reports,
    describe: "Fail on a symbol that no input defines",
  },
  allowUndefined: {
    flag: "allow-undefined",
    type: REGEXES,
    group: Group.Reports,
    describe: "Except on one that matches",
  },
  depfile: {
    flag: "depfile",
    type: FILE_TO_WRITE,
    group: Group.Reports,
    describe: "Write a Make rule that lists the files read",
  },
  dependsOn: { type: FILES_TO_READ },

  linker: {
    flag: "linker",
    type: text("NAME"),
    group: Group.Linker,
    describe: "builtin, system, or the path of a linker",
  },
  ldflags: { flag: "ldflag", type: listOf(text("ARG")), group: Group.Linker, describe: "One more argument for it" },
  installName: {
    flag: "install-name",
    type: text("NAME"),
    group: Group.Linker,
    describe: "A dylib's install name, or a .so's soname",
  },
  sdk: {
    flag: "sdk",
    type: oneOrMore(FOLDER),
    group: Group.Linker,
    describe: "The sysroot, SDK or Xcode that imports bind to",
  },
} satisfies OptionTable<MergeOptions>;
