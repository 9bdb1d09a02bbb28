import { type Flag, isLongName } from "./flags.js";

interface Completable {
  readonly words: readonly string[];
  readonly flags: readonly Flag[];
}

/** The script is complete in itself, so that a Tab does not start Node. The first command is the default. */
export function completionScript(commands: readonly Completable[]): string {
  const distinct = (words: readonly string[]): string => [...new Set(words)].join(" ");
  const optionsOf = ({ flags }: Completable): string =>
    distinct(flags.flatMap(({ names }) => names.filter(isLongName)));
  const families = new Set(commands.flatMap(({ words }) => (words.length > 1 ? words[0] : [])));
  const following = (first: string): string[] => commands.flatMap(({ words }) => (words[0] === first ? words[1] : []));
  const cases = [
    ...commands.map((command) => [`*:${command.words[0]}:${command.words.at(1) ?? "*"}:-*`, optionsOf(command)]),
    ["*:*:*:-*", optionsOf(commands[0])],
    ["1:*", distinct(commands.map(({ words }) => words[0]))],
    ...[...families].map((first) => [`2:${first}:*`, distinct(following(first))]),
  ];
  return `# Completion for bash and zsh. Load it with: eval "$(arweld completion)"
if [ -n "\${ZSH_VERSION-}" ]; then autoload -U +X bashcompinit && bashcompinit; fi
_arweld() {
  local word="\${COMP_WORDS[COMP_CWORD]}" words=
  case "$COMP_CWORD:\${COMP_WORDS[1]}:\${COMP_WORDS[2]-}:$word" in
${cases.map(([pattern, words]) => `    ${pattern}) words="${words}" ;;`).join("\n")}
  esac
  COMPREPLY=($(compgen -W "$words" -- "$word"))
}
complete -o default -F _arweld arweld
`;
}
