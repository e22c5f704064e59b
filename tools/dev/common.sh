# shellcheck shell=bash
# Sourced by every ./dev command.
set -euo pipefail

TOOLS_DIR=${XDG_CACHE_HOME:-$HOME/.cache}/esmd/tools
PATH=$TOOLS_DIR:$PATH:/usr/sbin

say() { printf 'dev: %s\n' "$*" >&2; }

die() {
  say "$@"
  exit 1
}

as_root() {
  if ((EUID == 0)); then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    die "there is no sudo; run this as root and try again: $*"
  fi
}

source tools/dev/requirements.sh

# need_go_tool NAME MODULE@VERSION builds a pinned Go program into TOOLS_DIR.
need_go_tool() {
  local stamp=$TOOLS_DIR/$1.version
  [[ -x $TOOLS_DIR/$1 && -f $stamp && $(<"$stamp") == "$2" ]] && return 0
  command -v go >/dev/null || need_packages golang-go ca-certificates
  say "installing $2"
  GOBIN=$TOOLS_DIR CGO_ENABLED=0 go install "$2" >&2 || return 1
  echo "$2" >"$stamp"
}

# The Bazel that need_build_packages has chosen. With ESMD_STRICT set, a warning stops the build.
bazel() {
  local flags=()
  [[ -z ${ESMD_STRICT:-} ]] || flags+=(--config=strict)
  # It would complain of the line in .bazelrc that is for Bazel 7.
  [[ $BAZEL_RELEASE != debian ]] || flags+=(--ui_event_filters=-warning)
  "$BAZEL" "$1" "${flags[@]}" "${@:2}"
}

build() {
  [[ -n $BAZEL ]] || need_build_packages
  say "building $*"
  bazel build --show_result=0 "$@"
}
