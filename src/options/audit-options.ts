// The options of the commands that check a release against other libraries: `clashes` and `diff`.
import { absoluteIfPossible } from "../io/paths.js";
import { usage } from "../messages/errors.js";
import { INPUT_OPTIONS, type InputOptions } from "./input-options.js";
import { type OptionTable, settle, type Settled } from "./option-table.js";
import { FLAG, REGEXES } from "./option-types.js";

export interface AuditOptions extends InputOptions {
  /** Regexes, in Rust's syntax: names to say nothing of, as they are spelled or demangled. */
  readonly ignore?: readonly string[];
  /** `false` leaves C++ and Rust names as the objects spell them. */
  readonly demangle?: boolean;
}

export interface ClashOptions extends AuditOptions {
  /** Two or more libraries, each one vendor's. The cures are for the earlier ones, so put your own first. */
  readonly inputs: readonly string[];
}

export interface DiffOptions extends AuditOptions {
  /** The old release and the new one. */
  readonly inputs: readonly string[];
}

export const AUDIT_OPTIONS = {
  ignore: { flag: "ignore", type: REGEXES, describe: "Say nothing of the names that match" },
  demangle: {
    type: FLAG,
    default: true,
    negation: { flag: "no-demangle", describe: "Leave C++ and Rust names as the objects spell them" },
  },
  ...INPUT_OPTIONS,
} satisfies OptionTable<AuditOptions>;

export type AuditSettings = Settled<AuditOptions, typeof AUDIT_OPTIONS>;

export function settleClashes(options: ClashOptions): AuditSettings {
  const settings = settleAudit(options);
  // A link line may repeat a library to break a cycle. It is still one vendor's.
  const inputs = [...new Map(settings.inputs.map((input) => [absoluteIfPossible(input), input])).values()];
  if (inputs.length >= 2) return { ...settings, inputs };
  const repeated = settings.inputs.length > 1 ? ", and these arguments all name one" : "";
  throw usage(undefined, `a clash takes two libraries${repeated}`, "Name two or more, each one vendor's.");
}

export function settleDiff(options: DiffOptions): AuditSettings {
  const settings = settleAudit(options);
  if (settings.inputs.length === 2) return settings;
  throw usage(undefined, "a comparison takes exactly two libraries", "Name the old release and then the new one.");
}

function settleAudit(options: AuditOptions): AuditSettings {
  const settings = settle(options, AUDIT_OPTIONS, "inputs");
  if (!settings.inputs.includes("")) return settings;
  throw usage(undefined, "the path of an input is empty", "Check the variable that holds it.");
}
