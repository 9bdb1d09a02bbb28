// The kinds of value that an option can have: how the API checks one, and how the command line takes it.

export interface OptionType<Value> {
  /** For the remedy of a wrong value: "Pass an array of strings." */
  readonly description: string;
  readonly fits: (value: unknown) => value is Value;
  /** What stands for the value in the help. A type without one is a flag, which takes no value. */
  readonly placeholder?: string;
  /** Its flag can be repeated, and adds one item each time. */
  readonly repeats?: true;
  /** The command line gives it as digits. */
  readonly numeric?: true;
  /** It names files that the job reads, which a depfile must list. */
  readonly isRead?: true;
}

export const FLAG: OptionType<boolean> = { description: "true or false", fits: (value) => typeof value === "boolean" };

export const COUNT: OptionType<number> = {
  description: "a whole number from 1 up",
  fits: (value): value is number => Number.isInteger(value) && Number(value) > 0,
  placeholder: "N",
  numeric: true,
};

export const SIGNAL: OptionType<AbortSignal> = {
  description: "an AbortSignal",
  fits: (value) => value instanceof AbortSignal,
};

export function callback<Callback>(): OptionType<Callback> {
  return { description: "a function", fits: (value): value is Callback => typeof value === "function" };
}

export function text(placeholder: string): OptionType<string> {
  const fits = (value: unknown): value is string => typeof value === "string" && !value.includes("\0");
  return { description: "a string", fits, placeholder };
}

export function listOf<Item>(item: OptionType<Item>): OptionType<readonly Item[]> {
  return {
    ...item,
    description: item.numeric ? "an array of whole numbers from 1 up" : "an array of strings",
    fits: (value): value is Item[] => Array.isArray(value) && value.every(item.fits),
    repeats: true,
  };
}

/** A list for which the API also takes a lone item. */
export function oneOrMore(item: OptionType<string>): OptionType<string | readonly string[]> {
  const list = listOf(item);
  const fits = (value: unknown): value is string | string[] => item.fits(value) || list.fits(value);
  return { ...list, description: "a string or an array of strings", fits };
}

export const FILE_TO_READ: OptionType<string> = { ...text("FILE"), isRead: true };
export const FILE_TO_WRITE = text("FILE");
export const FILES_TO_READ = listOf(FILE_TO_READ);
export const FOLDER = text("DIR");
export const REGEXES = listOf(text("REGEX"));
export const GLOBS = listOf(text("GLOB"));
export const NAMES = listOf(text("NAME"));
