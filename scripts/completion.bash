# Bash completion for rftrack. It asks the program's own --help, so it is never out of date.

_rftrack() {
  local program=${1/#\~/$HOME} word=$2 choices
  if ((COMP_CWORD == 1)); then
    choices="--help --version $("$program" --help 2>/dev/null | sed -n '/^Subcommands:/,/^$/s/^  \([a-z-]\+\).*/\1/p')"
  elif [[ $word == -* ]]; then
    choices=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null | sed -n 's/^  \(-[a-zA-Z],\)\?\(--[a-z0-9-]\+\).*/\2/p')
  fi
  mapfile -t COMPREPLY < <(compgen -W "${choices-}" -- "$word")
}

# Anything else is completed as a file name.
complete -o default -F _rftrack rftrack
