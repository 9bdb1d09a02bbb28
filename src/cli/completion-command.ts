import type { Argv } from "yargs";

/** The script is complete in itself. yargs's own calls the program on every Tab, and runs the default command then. */
export function addCompletionCommand(parser: Argv, optionNames: readonly string[]): Argv {
  const options = optionNames.filter((name) => name.length > 1).map((name) => `--${name}`);
  const script = `# Completion for bash and zsh. Load it with: eval "$(arweld completion)"
if [ -n "\${ZSH_VERSION-}" ]; then autoload -U +X bashcompinit && bashcompinit; fi
_arweld() {
  local word="\${COMP_WORDS[COMP_CWORD]}" words=
  case "$COMP_CWORD:\${COMP_WORDS[1]}:$word" in
    *:*:-*) words="${options.join(" ")}" ;;
    1:*) words="merge inspect order completion" ;;
    2:order:*) words="check suggest create merge validate" ;;
  esac
  COMPREPLY=($(compgen -W "$words" -- "$word"))
}
complete -o default -F _arweld arweld
`;
  return parser.command("completion", "Print a completion script for bash and zsh", {}, () => {
    process.stdout.write(script);
  });
}
