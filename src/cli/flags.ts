// The command line's view of an option table: which flags there are, and what values they give the options.
import { type ArweldError, usage } from "../messages/errors.js";
import { type AnyOptionTable, Group, type Spelling } from "../options/option-table.js";
import type { OptionType } from "../options/option-types.js";

export interface Flag {
  /** With their dashes, the short one first: `-o`, `--output`. */
  readonly names: readonly string[];
  /** The option that it sets, as the API names it. */
  readonly key: string;
  readonly type: OptionType<unknown>;
  /** It sets the option to `false`. */
  readonly negates: boolean;
  readonly group: Group;
  readonly describe: string;
}

/** An option as it was typed, with its dashes. */
export interface OptionArgument {
  readonly option: string;
  readonly value?: string;
  /** It was typed as a linker's flag of the same meaning. */
  readonly isAlias?: true;
}

export function flagsOf(table: AnyOptionTable): Flag[] {
  return Object.entries(table).flatMap(([key, row]) => {
    const { type, negation = {}, group = Group.General } = row;
    return [row, negation]
      .map((spelling) => ({
        names: namesOf(spelling),
        key,
        type,
        negates: spelling === negation,
        group,
        describe: spelling.describe ?? "",
      }))
      .filter(({ names }) => names.length > 0);
  });
}

function namesOf({ letter, flag }: Spelling): string[] {
  return [...(letter === undefined ? [] : [`-${letter}`]), ...(flag === undefined ? [] : [`--${flag}`])];
}

export function flagsByName(flags: readonly Flag[]): Map<string, Flag> {
  return new Map(flags.flatMap((flag) => flag.names.map((name) => [name, flag])));
}

export function takesValue({ type }: Flag): boolean {
  return type.placeholder !== undefined;
}

/** The values that these arguments give to the table's options. Arguments that are not the table's are passed over. */
export function valuesOf(table: AnyOptionTable, args: readonly OptionArgument[]): Record<string, unknown> {
  const flags = flagsByName(flagsOf(table));
  const values: Record<string, unknown> = {};
  const setBy = new Map<string, Flag>();
  for (const argument of args) {
    const flag = flags.get(argument.option);
    if (flag === undefined) continue;
    const value = parseValue(flag, argument);
    if (flag.type.repeats) {
      ((values[flag.key] ??= []) as unknown[]).push(value);
      continue;
    }
    const earlier = setBy.get(flag.key);
    if (earlier === flag && takesValue(flag)) throw wrongUsage(`${longName(flag)} is given more than once`);
    if (earlier !== undefined && earlier !== flag) throw conflict(longName(earlier), longName(flag));
    setBy.set(flag.key, flag);
    values[flag.key] = value;
  }
  return values;
}

function parseValue(flag: Flag, { option, value }: OptionArgument): string | number | boolean {
  if (value === undefined) return !flag.negates;
  if (!takesValue(flag)) throw wrongUsage(`the option "${option}" takes no value`);
  if (!flag.type.numeric) return value;
  if (/^0*[1-9]\d*$/.test(value)) return Number(value);
  throw wrongUsage(`${longName(flag)} takes a whole number from 1 up, not "${value}"`);
}

export function longName({ names }: Flag): string {
  return names[names.length - 1];
}

/** A word and not a letter, whether behind two dashes or, like Apple's `-ObjC`, behind one. */
export function isLongName(name: string): boolean {
  return name.length > "-x".length;
}

/** What is left of an option's name without the habits of one tool or another: `-Order_File` gives `order-file`. */
export function bareName(option: string): string {
  return option.replace(/^-+/, "").toLowerCase().replaceAll("_", "-");
}

export function conflict(one: string, other: string): ArweldError {
  return wrongUsage(`${one} and ${other} cannot be combined`);
}

export function wrongUsage(reason: string): ArweldError {
  return usage(undefined, reason, "See arweld --help.");
}
