// An option is one row of a table. Its check, its default, its flag, its help line and its completion follow from the row.
import { usage } from "../messages/errors.js";
import type { OptionType } from "./option-types.js";

/** The headings of the help, in their order. */
export const Group = {
  General: "General",
  Inputs: "Inputs (@FILE reads more arguments from a file)",
  Hiding: "Hiding",
  Renaming: "Renaming",
  Members: "Members and their order",
  Packaging: "Packaging",
  Reports: "Reports and checks",
  Linker: "The system's linker",
} as const;
export type Group = (typeof Group)[keyof typeof Group];

/** A way to give an option on the command line. */
export interface Spelling {
  /** The long name, without its dashes. */
  readonly flag?: string;
  /** What follows a single dash: a letter, or a linker's word such as `ObjC`, which joins no cluster of letters. */
  readonly letter?: string;
  readonly describe?: string;
}

/** A row that has no spelling is for the API alone. */
export interface OptionRow<Value> extends Spelling {
  readonly type: OptionType<Value>;
  /** By default a list is empty, and anything else is undefined. */
  readonly default?: Value;
  /** The flag that sets it to `false`. */
  readonly negation?: Spelling;
  readonly group?: Group;
}

/** The compiler holds a table to its public interface: no option without a row, and no row of the wrong type. */
export type OptionTable<Options> = { readonly [Name in keyof Options]-?: OptionRow<NonNullable<Options[Name]>> };

export type AnyOptionTable = Readonly<Record<string, OptionRow<unknown>>>;

type Defaulted<Table> = {
  [Name in keyof Table]: Table[Name] extends { default: unknown } | { type: OptionType<readonly unknown[]> }
    ? Name
    : never;
}[keyof Table];

/** The options once `settle` has filled in their defaults. */
export type Settled<Options, Table> = Options & Required<Pick<Options, Defaulted<Table> & keyof Options>>;

/**
 * Checks the options and fills in their defaults. The checks are for callers in JavaScript: a misspelled `keep` would
 * hide nothing, and a string for a list be read by the letter. `essentials` names what the options must at least have.
 */
export function settle<Options extends object, Table extends OptionTable<Options>>(
  options: Options,
  table: Table,
  essentials: string,
): Settled<Options, Table> {
  if (typeof options !== "object" || options === null) {
    throw usage(undefined, "there are no options", `Pass an object with ${essentials}.`);
  }
  const rows = table as AnyOptionTable;
  const settled: Record<string, unknown> = {};
  for (const [name, row] of Object.entries(rows)) settled[name] = row.default ?? (row.type.repeats ? [] : undefined);
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(rows, name)) {
      throw usage(name, "there is no such option", `The options are ${Object.keys(rows).join(", ")}.`);
    }
    if (value === undefined) continue;
    const { type } = rows[name];
    if (!type.fits(value)) throw usage(name, "the value is not valid", `Pass ${type.description}.`);
    settled[name] = value;
  }
  return settled as Settled<Options, Table>;
}

/** The files that these settings name for the job to read, apart from its inputs. */
export function filesNamedBy(settings: object, table: AnyOptionTable): string[] {
  return Object.entries(table).flatMap(([name, { type }]) =>
    type.isRead ? ((Reflect.get(settings, name) as string | string[] | undefined) ?? []) : [],
  );
}

/** The flags of the table's options that differ from their defaults in these settings. */
export function flagsInUse(settings: object, table: AnyOptionTable): string[] {
  return Object.entries(table).flatMap(([name, row]) => {
    const value: unknown = Reflect.get(settings, name);
    const inUse = Array.isArray(value) ? value.length > 0 : value !== row.default;
    return inUse ? (row.flag === undefined ? `-${row.letter}` : `--${row.flag}`) : [];
  });
}
