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

# Installs those of the Debian packages that are missing. It starts none of their services.
need_packages() {
  command -v dpkg-query >/dev/null || die "this needs Debian 12, with: $*"
  local package missing=()
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  say "installing ${missing[*]}"
  as_root bash tools/dev/install_packages.sh "${missing[@]}" >&2
}

# need_go_tool NAME MODULE@VERSION builds a pinned Go program into TOOLS_DIR.
need_go_tool() {
  local stamp=$TOOLS_DIR/$1.version
  [[ -x $TOOLS_DIR/$1 && -f $stamp && $(<"$stamp") == "$2" ]] && return 0
  command -v go >/dev/null || need_packages golang-go ca-certificates
  say "installing $2"
  GOBIN=$TOOLS_DIR CGO_ENABLED=0 go install "$2" >&2 || return 1
  echo "$2" >"$stamp"
}

need_build_packages() {
  need_packages bazel-bootstrap bazel-bootstrap-data bazel-platforms bazel-rules-java bazel-skylib \
    g++ libabsl-dev libcli11-dev libgrpc++-dev libnats-dev libprotobuf-dev librocksdb-dev \
    libspdlog-dev libssl-dev libsystemd-dev libyaml-cpp-dev nlohmann-json3-dev prometheus-cpp-dev \
    pkgconf protobuf-compiler protobuf-compiler-grpc tzdata zlib1g-dev
}

need_test_packages() {
  need_build_packages
  need_packages curl jq libbenchmark-dev libgmock-dev libgtest-dev libnghttp2-dev nats-server \
    openssl prometheus python3-grpcio python3-protobuf tshark
}

build() {
  need_build_packages
  say "building $*"
  bazel build --show_result=0 "$@"
}
