import { Group } from "../options/option-table.js";
import type { Command } from "./command.js";
import { COMMANDS, flagsFor } from "./commands.js";
import { type Flag, isLongName } from "./flags.js";
import { table } from "./report-wording.js";

/** The default command's help is also the program's, so it lists the others. */
export function commandHelp(command: Command): string[] {
  const { words, operands, summary, details } = command;
  const isDefault = command === COMMANDS[0];
  const flags = flagsFor(command);
  const groups = Object.values(Group).flatMap((group) =>
    section(
      group,
      flags.filter((flag) => flag.group === group).map((flag) => [synopsis(flag), description(flag)]),
    ),
  );
  return [
    `arweld ${isDefault ? `[${words[0]}]` : words.join(" ")} [options] ${operands}`.trimEnd(),
    "",
    `${summary}.`,
    ...(isDefault ? commandList("Other commands", COMMANDS.slice(1)) : []),
    ...groups,
    ...(details === undefined ? [] : ["", ...details.split("\n")]),
  ];
}

/** For a word, such as `order`, that several commands begin with. */
export function familyHelp(family: readonly Command[]): string[] {
  return [`arweld ${family[0].words[0]} COMMAND [options] INPUT...`, ...commandList("Commands", family)];
}

function commandList(title: string, commands: readonly Command[]): string[] {
  return section(
    title,
    commands.map(({ words, summary }) => [`arweld ${words.join(" ")}`, summary]),
  );
}

function section(title: string, rows: readonly string[][]): string[] {
  return rows.length === 0 ? [] : ["", `${title}:`, ...table(rows)];
}

function description({ describe, type }: Flag): string {
  return type.repeats ? `${describe} (repeatable)` : describe;
}

/** Long names line up, whether or not a letter comes before them. */
function synopsis({ names, type }: Flag): string {
  const indent = isLongName(names[0]) ? " ".repeat("-x, ".length) : "";
  const value = type.placeholder === undefined ? "" : ` ${type.placeholder}`;
  return indent + names.join(", ") + value;
}
