import type { Options } from "yargs";
import { ArweldError } from "../index.js";
import { ResponseFiles } from "./response-files.js";

/** An option with its value, or any other word. */
export interface Argument {
  readonly option?: string;
  readonly text: string;
}

export interface ArgumentList {
  readonly items: readonly Argument[];
  /** What follows `--`. */
  readonly literal: readonly string[];
  readonly responseFiles: readonly string[];
}

/**
 * Reads `@FILE`s, and pairs each option with its value. armerge takes `-olibsdk.a` and `-vk^sdk_`, which yargs would
 * read as runs of flags, and yargs strips the quotes from a value that follows `=`.
 */
export async function readArguments(
  args: readonly string[],
  options: Readonly<Record<string, Options>>,
): Promise<ArgumentList> {
  const takingValues = new Set(
    Object.entries(options)
      .filter(([, { nargs }]) => nargs === 1)
      .flatMap(([name, { alias = [] }]) => [name, alias].flat())
      .map((name) => (name.length === 1 ? `-${name}` : `--${name}`)),
  );
  const words = new ResponseFiles(args);
  const items: Argument[] = [];
  for (let word = words.next(); word !== undefined && word !== "--"; word = words.next()) {
    requireTwoDashes(word, options);
    const use = findUse(word, takingValues);
    // A value is never a response file: `--install-name @rpath/libsdk.dylib`.
    if (use !== undefined) {
      const text = use.value ?? requireValue(use.option, words.next());
      for (const flag of use.flags) items.push({ text: flag });
      items.push({ option: use.option, text });
    } else if (/^@./s.test(word)) await words.open(word.slice(1));
    else items.push({ text: word });
  }
  return { items, literal: words.rest(), responseFiles: [...words.paths] };
}

/** A linker's `-order_file` would otherwise be read as `-o rder_file`. */
function requireTwoDashes(word: string, options: Readonly<Record<string, Options>>): void {
  const name = /^-(\w[\w-]{2,})/.exec(word)?.[1].replaceAll("_", "-") ?? "";
  if (!Object.hasOwn(options, name) || !/^(?:=|$)/.test(word.slice(name.length + 1))) return;
  throw new ArweldError("usage", { reason: `there is no option "${word}"`, remedy: `Did you mean --${name}?` });
}

interface Use {
  /** The short flags that came before the option in the same argument. */
  readonly flags: readonly string[];
  readonly option: string;
  readonly value: string | undefined;
}

function findUse(arg: string, takingValues: ReadonlySet<string>): Use | undefined {
  const long = /^(--[^=]+)(?:=(.*))?$/s.exec(arg);
  if (long !== null) return takingValues.has(long[1]) ? { flags: [], option: long[1], value: long[2] } : undefined;

  const shorts = [...(/^-([a-z]+)/i.exec(arg)?.[1] ?? "")].map((letter) => `-${letter}`);
  const at = shorts.findIndex((short) => takingValues.has(short));
  if (at < 0) return undefined;
  const rest = arg.slice(at + 2);
  return { flags: shorts.slice(0, at), option: shorts[at], value: rest === "" ? undefined : rest.replace(/^=/, "") };
}

/** An option where a value belongs most often means an empty shell variable, so it is not taken for the value. */
function requireValue(option: string, next: string | undefined): string {
  if (next !== undefined && !/^-./s.test(next)) return next;
  throw new ArweldError("usage", {
    place: option,
    reason: "the option needs a value",
    remedy: next === undefined ? "See arweld --help." : `If ${next} is the value, write ${option}=${next}.`,
  });
}
