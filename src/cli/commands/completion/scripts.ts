// Both scripts find the command from the words typed so far, and offer its subcommands or flags, or else file names.
import type { Flag, HelpItem, HelpPage } from "../../help/pages.js";

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
const flagsOf = ({ flags }: HelpPage): Flag[] => [...flags.values()].flat();
const flagItems = (page: HelpPage): HelpItem[] => [
  ...flagsOf(page).flatMap(({ names, description }) => names.map((term) => ({ term, description }))),
  { term: "--help", description: "show the help" },
];

/** Sets the arrays `subcommands`, `flags` and `valued`, the flags that take a value, for the typed command. */
function lookUp(pages: readonly HelpPage[], typed: string, entry: (item: HelpItem) => string): string {
  const list = (items: readonly HelpItem[]): string => items.map((item) => quoted(entry(item))).join(" ");
  const cases = pages.map((page) => {
    const valued = flagsOf(page).flatMap(({ names, takesValue }) => (takesValue ? names : []));
    return `    ${quoted(page.path)}) subcommands=(${list(page.commands)}); flags=(${list(flagItems(page))}); valued=(${valued.join(" ")}) ;;`;
  });
  return `  local found="" word
  local -a subcommands flags valued
  for word in ${typed}; do
    case "\${found:+$found }$word" in
      ${pages.flatMap(({ path }) => (path ? [quoted(path)] : [])).join("|")}) found="\${found:+$found }$word" ;;
      *) break ;;
    esac
  done
  case "$found" in
${cases.join("\n")}
  esac`;
}

function bash(pages: readonly HelpPage[]): string {
  return `_simstrap() {
${lookUp(pages, '"${COMP_WORDS[@]:1:COMP_CWORD-1}"', ({ term }) => term)}
  local current="\${COMP_WORDS[COMP_CWORD]}"
  COMPREPLY=()
  if [[ " \${valued[*]} " == *" \${COMP_WORDS[COMP_CWORD-1]} "* ]]; then
    return
  elif [[ "$current" == -* ]]; then
    COMPREPLY=($(compgen -W "\${flags[*]}" -- "$current"))
  else
    COMPREPLY=($(compgen -W "\${subcommands[*]}" -- "$current"))
  fi
}
complete -o default -F _simstrap simstrap
`;
}

function zsh(pages: readonly HelpPage[]): string {
  return `#compdef simstrap
_simstrap() {
${lookUp(pages, '"${(@)words[2,CURRENT-1]}"', ({ term, description }) => `${term}:${description}`)}
  if (( \${valued[(Ie)\${words[CURRENT-1]}]} )); then
    _files
  elif [[ "$PREFIX" == -* ]]; then
    _describe flag flags
  else
    _describe command subcommands || _files
  fi
}
# From a folder of fpath this file is the function itself. From eval it registers the function.
if [[ "$funcstack[1]" == _simstrap ]]; then _simstrap "$@"; else compdef _simstrap simstrap; fi
`;
}

export const COMPLETION_SCRIPTS = { bash, zsh };
