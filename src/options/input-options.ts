// The options of every command that reads libraries.
import { availableParallelism } from "node:os";
import type { ProgressListener } from "../messages/progress.js";
import { Group, type OptionTable, type Settled } from "./option-table.js";
import { callback, COUNT, GLOBS, listOf, NAMES, SIGNAL, text } from "./option-types.js";

export interface InputOptions {
  /** Static libraries and objects. The first one that defines a name supplies it. */
  readonly inputs: readonly string[];
  /** Globs over `LIB@OBJ`: members to leave out. */
  readonly exclude?: readonly string[];
  /** The slices to keep, such as `arm64`. By default, all. */
  readonly architectures?: readonly string[];
  /** The most threads to use. By default, one a core. The result does not depend on it. */
  readonly jobs?: number;
  /** Called as each stage starts and as its tasks finish. */
  readonly onProgress?: ProgressListener;
  readonly signal?: AbortSignal;
}

export const INPUT_OPTIONS = {
  inputs: { type: listOf(text("INPUT")) },
  exclude: { flag: "exclude", type: GLOBS, group: Group.Members, describe: "Leave out the LIB@OBJ members that match" },
  architectures: {
    flag: "arch",
    type: NAMES,
    group: Group.Members,
    describe: "Take only this architecture or platform of the inputs",
  },
  jobs: {
    flag: "jobs",
    letter: "j",
    type: COUNT,
    default: availableParallelism(),
    describe: "The most threads to use; by default, one a core",
  },
  onProgress: { type: callback<ProgressListener>() },
  signal: { type: SIGNAL },
} satisfies OptionTable<InputOptions>;

export type InputSettings = Settled<InputOptions, typeof INPUT_OPTIONS>;
