// The variables that steer dyld's search, as lists.
import { posix } from "node:path";
import { type DyldVariable, splitSetting } from "../options/deps-options.js";

/** A variable that is set but empty still turns off its defaults, so it has an empty list. */
export type Environment = ReadonlyMap<DyldVariable, readonly string[]>;

/** On Windows a semicolon parts the entries too, and the colon after a drive letter does not. */
const SEPARATOR = process.platform === "win32" ? /;|(?<!(?:^|[:;])[A-Za-z]):/ : ":";
const PROGRAM_FOLDER = /^@(?:executable|loader)_path(?=\/)/;

/** A program's own `LC_DYLD_ENVIRONMENT` settings come after the user's, and may start from the program's folder. */
export function readEnvironment(
  settings: readonly string[],
  program: { readonly path: string; readonly environment: readonly string[] } | undefined,
): Environment {
  const lists = new Map<DyldVariable, string[]>();
  const add = (setting: string, expand: (entry: string) => string): void => {
    const [name, value = ""] = splitSetting(setting) ?? [];
    const entries = value.split(SEPARATOR).filter((entry) => entry !== "");
    if (name !== undefined) lists.set(name, [...(lists.get(name) ?? []), ...entries.map(expand)]);
  };
  for (const setting of settings) add(setting, (entry) => entry);
  if (program !== undefined) {
    const folder = posix.dirname(program.path);
    for (const setting of program.environment) add(setting, (entry) => entry.replace(PROGRAM_FOLDER, () => folder));
  }
  return lists;
}
