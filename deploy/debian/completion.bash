# shellcheck shell=bash
# Completes esmctl and esmd from their --help, so it knows whatever the installed version takes.

_esmd_complete() {
  local current=${COMP_WORDS[COMP_CWORD]} command=("$1") word help subcommands
  for word in "${COMP_WORDS[@]:1:COMP_CWORD}"; do
    help=$("${command[@]}" --help 2>/dev/null)
    subcommands=$(sed -n '/^Subcommands:/,/^$/s/^  \([a-z][a-z-]*\).*/\1/p' <<<"$help")
    ((${#command[@]} < COMP_CWORD)) || break
    grep -qxF -e "$word" <<<"$subcommands" || break
    command+=("$word")
  done

  local choices=$subcommands
  [[ $current == -* ]] && choices=$(sed -n 's/^  \(-.,\)\?\(--[a-z0-9-]*\).*/\2/p' <<<"$help")
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$current")
}

complete -o default -F _esmd_complete esmctl esmd
