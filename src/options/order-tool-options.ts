// The options of the commands that make and check order files.
import { INPUT_OPTIONS } from "./input-options.js";
import type { OptionTable } from "./option-table.js";
import { COUNT, FILE_TO_READ, FILE_TO_WRITE, FILES_TO_READ, listOf, NAMES } from "./option-types.js";

export interface CreateOrderOptions {
  /** A file of functions in the order of their first calls. They lead the result. */
  readonly profile?: string;
  /** A file of `caller callee weight` lines. */
  readonly callGraph?: string;
  /** Libraries. Names that they lack are left out. Without `profile` and `callGraph`, their own call counts are used. */
  readonly inputs?: readonly string[];
  readonly architectures?: readonly string[];
  /** A file to write the order to. */
  readonly output?: string;
  readonly signal?: AbortSignal;
}

export interface MergeOrdersOptions {
  /** Order files of one kind: of symbols, of section globs, or of `LIB@OBJ` lines. */
  readonly files: readonly string[];
  /** One whole number for each file. Where files disagree, the heavier side wins. By default all are 1. */
  readonly weights?: readonly number[];
  /** A file to write the order to. */
  readonly output?: string;
  readonly signal?: AbortSignal;
}

export interface ValidateOrderOptions {
  /** An order file of symbols or of `LIB@OBJ` lines. */
  readonly file: string;
  /** Libraries in which every entry must match something. */
  readonly inputs?: readonly string[];
  readonly architectures?: readonly string[];
  /** Names or wildcards that the file must list, and files of them. */
  readonly require?: readonly string[];
  readonly requireLists?: readonly string[];
  /** Names or wildcards that it must not list, and files of them. */
  readonly forbid?: readonly string[];
  readonly forbidLists?: readonly string[];
  /** Files of names. Those that `file` lists must be in the same order there. */
  readonly partialOrders?: readonly string[];
  /** The fewest distinct entries. */
  readonly minLength?: number;
  readonly signal?: AbortSignal;
}

const { inputs, architectures, signal } = INPUT_OPTIONS;
const output = { flag: "output", letter: "o", type: FILE_TO_WRITE, describe: "Write this file, and print nothing" };

export const CREATE_ORDER_OPTIONS = {
  profile: { flag: "profile", type: FILE_TO_READ, describe: "A file of functions, in the order of their first calls" },
  callGraph: { flag: "call-graph", type: FILE_TO_READ, describe: "A file of CALLER CALLEE WEIGHT lines" },
  inputs,
  architectures,
  output,
  signal,
} satisfies OptionTable<CreateOrderOptions>;

export const MERGE_ORDERS_OPTIONS = {
  files: { type: FILES_TO_READ },
  weights: {
    flag: "weight",
    type: listOf(COUNT),
    describe: "How much a file counts; give one for each, in the same order",
  },
  output,
  signal,
} satisfies OptionTable<MergeOrdersOptions>;

export const VALIDATE_ORDER_OPTIONS = {
  file: { type: FILE_TO_READ },
  inputs,
  architectures,
  require: { flag: "require", type: NAMES, describe: "A name or wildcard that must be listed" },
  requireLists: { flag: "require-list", type: FILES_TO_READ, describe: "A file of such names" },
  forbid: { flag: "forbid", type: NAMES, describe: "A name or wildcard that must not be listed" },
  forbidLists: { flag: "forbid-list", type: FILES_TO_READ, describe: "A file of such names" },
  partialOrders: {
    flag: "partial-order",
    type: FILES_TO_READ,
    describe: "A file of names: those that are listed must be in this order",
  },
  minLength: { flag: "min-length", type: COUNT, default: 0, describe: "The fewest entries" },
  signal,
} satisfies OptionTable<ValidateOrderOptions>;
