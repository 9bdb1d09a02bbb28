import type { Options } from "yargs";
import { ArweldError } from "../index.js";

/**
 * Gives each option's value an argument of its own. armerge takes `-olibsdk.a` and `-vk^sdk_`, which yargs would read
 * as runs of flags, and yargs strips the quotes from a value that follows `=`.
 */
export function detachValues(args: readonly string[], options: Readonly<Record<string, Options>>): string[] {
  const takingValues = new Set(
    Object.entries(options)
      .filter(([, { nargs }]) => nargs === 1)
      .flatMap(([name, { alias = [] }]) => [`--${name}`, ...[alias].flat().map((letter) => `-${letter}`)]),
  );
  const detached: string[] = [];
  for (let i = 0; i < args.length; i++) {
    if (args[i] === "--") return [...detached, ...args.slice(i)];
    const use = findUse(args[i], takingValues);
    if (use === undefined) detached.push(args[i]);
    else detached.push(...use.flags, use.option, use.value ?? requireValue(use.option, args.at(++i)));
  }
  return detached;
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
