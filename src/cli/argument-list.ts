// Splits a command line into options and operands. armerge's forms all work: `-olibsdk.a`, `-k=x`, `-vk^sdk_`.
import { usage } from "../messages/errors.js";
import { bareName, type Flag, isLongName, type OptionArgument, takesValue } from "./flags.js";
import { type LinkArgument, readLinkWord } from "./link-line/link-arguments.js";
import { isForeignFlag } from "./link-line/lookalikes.js";
import { ResponseFiles } from "./response-files.js";

/** A command's word, or an input. */
export interface Operand {
  readonly option?: undefined;
  readonly value: string;
}

export type Argument = OptionArgument | LinkArgument | Operand;

export function isLinkArgument(item: Argument): item is LinkArgument {
  return "role" in item;
}

export interface ArgumentList {
  readonly items: readonly Argument[];
  /** What follows `--`. */
  readonly literal: readonly string[];
  readonly responseFiles: readonly string[];
}

type Flags = ReadonlyMap<string, Flag>;

/** Reads `@FILE`s, and pairs each option with its value. `flags` has those of every command. */
export async function readArguments(args: readonly string[], flags: Flags): Promise<ArgumentList> {
  const words = new ResponseFiles(args);
  const items: Argument[] = [];
  for (let word = words.next(); word !== undefined && word !== "--"; word = words.next()) {
    if (/^@./s.test(word)) {
      await words.open(word.slice(1));
      continue;
    }
    // Where a linker has a flag of the same name, as with --no-undefined, the word is arweld's.
    const forLinker = flags.has(word.split("=", 1)[0]) ? undefined : readLinkWord(word, () => words.next());
    if (forLinker !== undefined) {
      items.push(...forLinker);
    } else if (!looksLikeOption(word)) {
      items.push({ value: word });
    } else {
      for (const { option, value } of optionsIn(word, flags)) {
        const flag = flags.get(option);
        const lacksValue = value === undefined && flag !== undefined && takesValue(flag);
        // A value is never a response file: `--install-name @rpath/libsdk.dylib`.
        items.push({ option, value: lacksValue ? requireValue(option, words.next()) : value });
      }
    }
  }
  return { items, literal: words.rest(), responseFiles: [...words.paths] };
}

function looksLikeOption(word: string): boolean {
  return /^-./s.test(word);
}

/** One option, or several short ones of which the last may have a value. An unknown one comes back as it was typed. */
function optionsIn(word: string, flags: Flags): OptionArgument[] {
  const [, name, value]: (string | undefined)[] = /^(-[^=]*)(?:=(.*))?$/s.exec(word) ?? [];
  const option = name ?? word;
  // A letter may also follow two dashes.
  if (word.startsWith("--")) return [{ option: /^--\w$/.test(option) ? option.slice(1) : option, value }];

  if (flags.has(option) || resemblesLongName(option, flags) || isForeignFlag(word)) return [{ option, value }];
  return splitCluster(word, flags) ?? [{ option, value }];
}

/** `-order_file` would otherwise be read as `-o rder_file`, and `-objc` as `-o bjc`. */
function resemblesLongName(option: string, flags: Flags): boolean {
  const typed = bareName(option);
  if (!isLongName(option)) return false;
  return [...flags.keys()].some((name) => isLongName(name) && bareName(name) === typed);
}

/** Undefined unless every letter, up to one that takes a value, is a flag. */
function splitCluster(word: string, flags: Flags): OptionArgument[] | undefined {
  const options: OptionArgument[] = [];
  for (let at = 1; at < word.length; at++) {
    const option = `-${word[at]}`;
    const flag = flags.get(option);
    if (flag === undefined) return undefined;
    // GNU ld's `-hlibsdk.so` must not end in the help, with nothing written and a status of 0.
    if (takesValue(flag) && options.some((earlier) => /^-[hV]$/.test(earlier.option))) return undefined;
    const rest = word.slice(at + 1);
    if (rest !== "" && (takesValue(flag) || rest.startsWith("=")))
      return [...options, { option, value: rest.replace(/^=/, "") }];
    options.push({ option });
  }
  return options;
}

/** An option where a value belongs most often means an empty shell variable, so it is not taken for the value. */
function requireValue(option: string, next: string | undefined): string {
  if (next !== undefined && !looksLikeOption(next)) return next;
  const remedy = next === undefined ? "See arweld --help." : `If ${next} is the value, write ${option}=${next}.`;
  throw usage(option, "the option needs a value", remedy);
}
