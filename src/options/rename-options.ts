// The options that hide by renaming.
import { usage } from "../messages/errors.js";
import { Group, type OptionTable, type Settled } from "./option-table.js";
import { FILE_TO_WRITE, REGEXES, text } from "./option-types.js";

export interface RenameOptions {
  /** Hide by giving names this prefix, so that the members can stay apart. With no hiding option, every definition gets it. */
  readonly prefix?: string;
  /** A file to write a C header to, with a `#define` for each name that got the prefix. */
  readonly prefixHeader?: string;
  /** Regexes for hidden Objective-C classes to rename although their names are also data. */
  readonly renameClasses?: readonly string[];
  /** Regexes for Objective-C selectors to rename throughout the library. */
  readonly renameSelectors?: readonly string[];
}

export const RENAME_OPTIONS = {
  prefix: {
    flag: "prefix",
    type: text("PREFIX"),
    group: Group.Renaming,
    describe: "Hide by renaming; with no hiding option, rename everything",
  },
  prefixHeader: {
    flag: "prefix-header",
    type: FILE_TO_WRITE,
    group: Group.Renaming,
    describe: "Write the #defines that let sources use the new names",
  },
  renameClasses: {
    flag: "rename-class",
    type: REGEXES,
    group: Group.Renaming,
    describe: "Rename these hidden classes although their names are data",
  },
  renameSelectors: {
    flag: "rename-selector",
    type: REGEXES,
    group: Group.Renaming,
    describe: "Rename these selectors throughout the library",
  },
} satisfies OptionTable<RenameOptions>;

export type RenameSettings = Settled<RenameOptions, typeof RENAME_OPTIONS>;

export function checkRenaming({ prefix, prefixHeader, renameClasses, renameSelectors }: RenameSettings): void {
  if (prefix !== undefined && !/^[A-Za-z_]\w*$/.test(prefix)) {
    throw usage(
      "--prefix",
      `"${prefix}" is no identifier`,
      "Use letters, digits and underscores, and do not start with a digit: acme_.",
    );
  }
  if (prefixHeader === "") {
    throw usage("--prefix-header", "the path is empty", "Check the variable that holds it.");
  }
  // A derived prefix changes with the API, and these names end up in sources and in stored data.
  const dependent = [
    ...(prefixHeader === undefined ? [] : ["--prefix-header"]),
    ...(renameClasses.length === 0 ? [] : ["--rename-class"]),
    ...(renameSelectors.length === 0 ? [] : ["--rename-selector"]),
  ].at(0);
  if (prefix === undefined && dependent !== undefined) {
    throw usage(dependent, "it needs a prefix of your choice", "Add --prefix, or drop this option.");
  }
}
