#!/usr/bin/env bash
# check_docs.sh PAGE... fails if a page links to what is not there, or names a test that is not.
set -euo pipefail

# shellcheck disable=SC2016 # The backticks are Markdown's.
test_name='`[A-Z][A-Za-z]+\.([A-Z][a-z0-9]*){3,}`'

status=0
complain() {
  echo "$1" >&2
  status=1
}

# As a forge makes them from the headings.
anchors() { sed -nE 's/^#+ //p' "$1" | tr '[:upper:]' '[:lower:]' | tr -cd 'a-z0-9 _\n-' | tr ' ' -; }

for page; do
  while IFS=: read -r line link; do
    link=${link#](} link=${link%)}
    [[ $link == *://* ]] && continue
    target=$(dirname "$page")/${link%%#*}
    [[ $link == \#* ]] && target=$page
    if [[ ! -e $target ]]; then
      complain "$page:$line: there is no $link"
    elif [[ $link == *\#* ]] && ! grep -qxF "${link#*#}" <<<"$(anchors "$target")"; then
      complain "$page:$line: there is no heading for $link"
    fi
  done < <(grep -noE '\]\([^) ]+\)' "$page")

  while IFS=: read -r line name; do
    name=${name//\`/}
    grep -rqE "^TEST(_F|_P)?\(${name%.*}, ${name#*.}\)" tests ||
      complain "$page:$line: there is no test $name"
  done < <(grep -noE "$test_name" "$page")
done
exit "$status"
