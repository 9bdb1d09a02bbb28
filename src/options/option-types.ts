import { ArweldError } from "../messages/errors.js";

export interface OptionType {
  readonly description: string;
  readonly fits: (value: unknown) => boolean;
}

export type OptionTypes<Options> = Record<keyof Options, OptionType>;

export const FLAG: OptionType = { description: "true or false", fits: (value) => typeof value === "boolean" };
export const TEXT: OptionType = {
  description: "a string",
  fits: (value) => typeof value === "string" && !value.includes("\0"),
};
export const LIST: OptionType = {
  description: "an array of strings",
  fits: (value) => Array.isArray(value) && value.every(TEXT.fits),
};
export const COUNT: OptionType = {
  description: "a whole number from 1 up",
  fits: (value) => Number.isInteger(value) && Number(value) > 0,
};
export const FUNCTION: OptionType = { description: "a function", fits: (value) => typeof value === "function" };
export const SIGNAL: OptionType = { description: "an AbortSignal", fits: (value) => value instanceof AbortSignal };

/**
 * The options without those that are undefined. The checks are for callers in JavaScript: a misspelled `keep` would hide
 * nothing, and a string for a list be read by the letter.
 */
export function checkedOptions<Options extends object>(
  options: Options,
  types: OptionTypes<Options>,
  essentials: string,
): Options {
  if (typeof options !== "object" || options === null) {
    throw usage(undefined, "there are no options", `Pass an object with ${essentials}.`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(types, name)) {
      throw usage(name, "there is no such option", `The options are ${Object.keys(types).join(", ")}.`);
    }
    const { description, fits } = types[name as keyof Options];
    if (value !== undefined && !fits(value)) throw usage(name, "the value is not valid", `Pass ${description}.`);
  }
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as Options;
}

export function usage(place: string | undefined, reason: string, remedy: string): ArweldError {
  return new ArweldError("usage", { place, reason, remedy });
}
