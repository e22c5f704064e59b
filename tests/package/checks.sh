# shellcheck shell=bash
# Sourced by the tests of what ./dev package writes.

log=/tmp/esmd.log
passed=0

# check WHAT PATTERN COMMAND... passes if the command succeeds and its output matches.
check() {
  local output
  if ! output=$("${@:3}" 2>&1) || ! [[ $output =~ $2 ]]; then
    printf 'FAILED: %s\n%s\n' "$1" "$output"
    tail "$log" 2>/dev/null
    exit 1
  fi
  echo "ok: $1"
  passed=$((passed + 1))
}

refused() { ! "$@"; }
apt_get() { apt-get -y -qq --no-install-recommends -o Dpkg::Use-Pty=0 "$@"; }

# await COMMAND... passes once the command reaches a server.
await() {
  for _ in {1..300}; do
    "$@" >/dev/null 2>&1 && return
    sleep 0.2
  done
  check "esmd starts" . "$@"
}
