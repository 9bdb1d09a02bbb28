// From the words of a command line to what they ask for.
import { type Diagnostic, listNames } from "../messages/diagnostics.js";
import { type ArweldError, usage } from "../messages/errors.js";
import { type Argument, isLinkArgument, type Operand, readArguments } from "./argument-list.js";
import type { Command, Invocation } from "./command.js";
import { ABOUT_OPTIONS, COMMANDS, flagsFor } from "./commands.js";
import { flagsByName, type OptionArgument, valuesOf, wrongUsage } from "./flags.js";
import { commandHelp, familyHelp } from "./help.js";
import { locateInputs, namesInputs } from "./input-options.js";
import { cannotHonour } from "./link-line/link-arguments.js";
import { isForeignFlag } from "./link-line/lookalikes.js";
import { suggestOption } from "./suggest-option.js";

export type Request =
  | { readonly kind: "help"; readonly lines: readonly string[] }
  | { readonly kind: "version" }
  | {
      readonly kind: "command";
      readonly command: Command;
      readonly options: Record<string, unknown>;
      /** About the files that only the command line reads. */
      readonly diagnostics: readonly Diagnostic[];
      readonly invocation: Omit<Invocation, "signal">;
    };

export async function readCommandLine(args: readonly string[]): Promise<Request> {
  const { items, literal, responseFiles } = await readArguments(args, flagsByName(COMMANDS.flatMap(flagsFor)));
  const given = items.filter((item) => item.option !== undefined);
  const leading = leadingOperands(items);
  const helpWord = leading.at(0)?.value === "help";
  const words = leading.slice(helpWord ? 1 : 0).map(({ value }) => value);
  const named = COMMANDS.find((command) => command.words.every((word, i) => word === words[i]));
  const family = named === undefined ? COMMANDS.filter((command) => command.words[0] === words[0]) : [];
  const command = named ?? COMMANDS[0];

  const own = given.filter((item) => !isLinkArgument(item));
  const { help, version } = valuesOf(ABOUT_OPTIONS, own);
  if (help || helpWord || (family.length > 0 && words.at(1) === "help"))
    return { kind: "help", lines: family.length > 0 ? familyHelp(family) : commandHelp(command) };
  if (version) return { kind: "version" };
  if (family.length > 0) throw noSuchCommand(family, words.at(1));
  // A link line that suits a merge suits every command that reads libraries, even one with no use for some of it.
  requireKnown(command.readsLibraries ? own.filter(({ isAlias }) => !isAlias) : given, command);

  const options = valuesOf(command.options, own);
  const display = valuesOf(command.display, own);
  const commandWords = new Set<Argument>(leading.slice(0, named?.words.length ?? 0));
  const rest = items.filter((item) => !commandWords.has(item));
  const { filesRead, diagnostics, ...line } = await locateInputs(rest, literal);
  return {
    kind: "command",
    command,
    options,
    diagnostics,
    invocation: { ...display, ...line, argumentFiles: [...responseFiles, ...filesRead] },
  };
}

/** The operands that may be a command's words: those before the first library that an option names. */
function leadingOperands(items: readonly Argument[]): Operand[] {
  const end = items.findIndex(namesInputs);
  return items.slice(0, end < 0 ? items.length : end).filter((item) => item.option === undefined);
}

function requireKnown(given: readonly OptionArgument[], command: Command): void {
  const known = flagsByName(flagsFor(command));
  const unknown = [...new Set(given.map(({ option }) => option).filter((option) => !known.has(option)))];
  if (unknown.length > 1) throw wrongUsage(`there are no such options: ${listNames(unknown)}`);
  if (unknown.length === 0) return;
  const [typed] = unknown;
  const reason = `there is no option "${typed}"`;
  // An option of another command is spelled right, so nothing else was meant.
  const belongsElsewhere = COMMANDS.flatMap(flagsFor).some(({ names }) => names.includes(typed));
  if (belongsElsewhere)
    throw usage(undefined, `${reason} for this command`, `See arweld ${command.words.join(" ")} --help.`);
  // Of two that are equally near, one that has a letter too is the more common.
  const commonFirst = flagsFor(command).sort((a, b) => b.names.length - a.names.length);
  const meant = suggestOption(
    typed,
    commonFirst.flatMap(({ names }) => names),
  );
  if (meant !== undefined) throw usage(undefined, reason, `Did you mean ${meant}?`);
  throw command === COMMANDS[0] && isForeignFlag(typed) ? cannotHonour(typed) : wrongUsage(reason);
}

function noSuchCommand(family: readonly Command[], typed: string | undefined): ArweldError {
  return usage(
    family[0].words[0],
    typed === undefined ? "a command must follow" : `there is no command "${typed}"`,
    `The commands are ${family.map(({ words }) => words[1]).join(", ")}.`,
  );
}
