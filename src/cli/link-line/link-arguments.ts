// Reads the words of a link line that are meant for a linker: `-Wl,a,b`, `-Xlinker a`, and flags such as `-framework X`.
import { type ArweldError, usage } from "../../messages/errors.js";
import type { OptionArgument } from "../flags.js";
import { bareFlag, type LinkerFlag, linkerFlag, type Role } from "./linker-flags.js";
import { isForeignFlag } from "./lookalikes.js";

/** A linker's flag that has a meaning for the inputs around it, or that is left to the app. */
export interface LinkArgument extends OptionArgument {
  readonly role: Exclude<Role, { kind: "alias" | "refused" }>;
  /** The flag and its value, as the linker would get them. */
  readonly words: readonly string[];
}

/** A flag, one of arweld's own options, or an input. */
export type LinkItem = LinkArgument | OptionArgument | { readonly value: string };

/** The command line's next word. */
type NextWord = () => string | undefined;

/** Undefined if the word is not for a linker. */
export function readLinkWord(word: string, next: NextWord): LinkItem[] | undefined {
  const pending = unwrap(word, next);
  // A flag's value may come wrapped apart from it, or bare: `-Wl,-rpath -Wl,/lib` and `-Wl,-force_load x.a`.
  const nextValue = (queue: string[]): string | undefined => {
    const following = queue.length === 0 ? next() : undefined;
    if (following !== undefined) queue.push(...(unwrap(following, next) ?? [following]));
    return queue.shift();
  };
  const queue = pending ?? [];
  const items: LinkItem[] = [];
  if (pending === undefined) {
    const flag = bareFlag(word);
    if (flag === undefined) return undefined;
    items.push(itemFor(word, flag, () => nextValue(queue)));
  }
  for (let inner = queue.shift(); inner !== undefined; inner = queue.shift()) {
    items.push(readWrapped(inner, () => nextValue(queue)));
  }
  return items;
}

/** The words that a compiler would hand on to its linker for this one. */
function unwrap(word: string, next: NextWord): string[] | undefined {
  if (word === "-Xlinker") return [next() ?? requireValue(word, undefined)];
  if (!word.startsWith("-Wl,")) return undefined;
  return word.split(",").filter((part, i) => i > 0 && part !== "");
}

/** arweld's own letters mean nothing here: `-Wl,-r` hides no symbol, and `-Wl,-h` is no call for help. */
function readWrapped(word: string, next: NextWord): LinkItem {
  const flag = linkerFlag(word);
  if (flag !== undefined) return itemFor(word, flag, next);
  if (!word.startsWith("-")) return { value: word };
  if (!/^-[lL]/.test(word) || isForeignFlag(word)) throw cannotHonour(word);
  const option = word.slice(0, "-l".length);
  return { option, value: word.slice(option.length) || requireValue(option, next()) };
}

function itemFor(word: string, { role, takesValue, attached }: LinkerFlag, next: NextWord): LinkItem {
  if (role.kind === "refused") {
    throw usage(word, "arweld does not take this flag from a link line", `Use ${role.instead} in its place.`);
  }
  const separate = takesValue && attached === undefined ? [requireValue(word, next())] : [];
  const value = attached ?? separate.at(0);
  if (role.kind === "alias") return { option: role.option, value, isAlias: true };
  if (word === "-z" && value === "muldefs") return { option: "--allow-multiple-definition", isAlias: true };
  return { option: word, value, role, words: [word, ...separate] };
}

function requireValue(flag: string, value: string | undefined): string {
  if (value !== undefined && !value.startsWith("-")) return value;
  throw usage(flag, "the linker's flag needs a value", "Add the value, or drop the flag.");
}

export function cannotHonour(flag: string): ArweldError {
  return usage(
    flag,
    "arweld cannot honour this flag of a linker, and the result might differ without it",
    `Drop it and give it to the app's link, or have the system's linker apply it with --ldflag=${flag}.`,
  );
}
