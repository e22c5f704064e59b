# shellcheck shell=bash
# What the commands need from the system, and how they get it. common.sh sources this.

# Requirements go by their Debian names, which Ubuntu shares. This is how to recognize one that
# dpkg does not know. Any other is recognized by a program of its own name.
declare -A PROBES=(
  [binutils]='program objdump'
  [ca-certificates]='test -d /etc/ssl/certs'
  [debhelper]='program dh'
  [g++]="program ${CC:-g++}"
  [libabsl-dev]='library absl_strings'
  [libbenchmark-dev]='library benchmark'
  [libcli11-dev]='library CLI11'
  [libgmock-dev]='library gmock'
  [libgrpc++-dev]='library grpc++'
  [libgtest-dev]='library gtest'
  [libnats-dev]='library libnats'
  [libnghttp2-dev]='library libnghttp2'
  [libprotobuf-dev]='library protobuf'
  [librocksdb-dev]='library rocksdb'
  [libspdlog-dev]='library spdlog'
  [libssl-dev]='library openssl'
  [libsystemd-dev]='library libsystemd'
  [libyaml-cpp-dev]='library yaml-cpp'
  [nlohmann-json3-dev]='library nlohmann_json'
  [pkgconf]='program pkg-config'
  [prometheus]='program promtool'
  [prometheus-cpp-dev]='library prometheus-cpp-pull'
  [protobuf-compiler]='program protoc'
  [protobuf-compiler-grpc]='program grpc_cpp_plugin'
  [python3-grpcio]='python_module grpc'
  [python3-protobuf]='python_module google.protobuf'
  [python3-venv]='python_module ensurepip'
  [tzdata]='test -f /usr/share/zoneinfo/UTC'
  [zlib1g-dev]='library zlib'
)

# Those of Debian 12, the oldest that the project is built with.
declare -A OLDEST_LIBRARIES=([absl_strings]=20220623 [grpc++]=1.51 [protobuf]=3.21 [rocksdb]=7.8)
OLDEST_GCC=12

BAZEL='' BAZEL_RELEASE=''

program() { type -P "$1"; }
library() { pkg-config --exists "$1"; }
python_module() { /usr/bin/python3 -c "import $1"; }

# precedes A B: whether version A is older than B.
precedes() { ! printf '%s\n' "$2" "$1" | sort --version-sort --check=quiet; }

is_present() {
  [[ $(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null) == installed ]] ||
    ${PROBES[$1]:-program $1} >/dev/null 2>&1
}

may_install() {
  program apt-get >/dev/null || return 1
  ((EUID == 0)) || sudo -n true 2>/dev/null || { [[ -t 2 ]] && sudo -v 2>/dev/null; }
}

refuse_as_old() {
  die "this system is too old to build esmd: $1.
It takes Debian 12, Ubuntu 24.04 or later. To run esmd here, use the container image or the
tarball that ./dev package writes on such a system. See docs/install.md."
}

# Refuses a system whose own packages would be too old, before any is downloaded.
check_release() {
  local ID='' VERSION_ID='' PRETTY_NAME='' glibc file=${OS_RELEASE:-/etc/os-release}
  [[ ! -r $file ]] || eval "$(grep -E '^(ID|VERSION_ID|PRETTY_NAME)=' "$file")"
  case $ID:$VERSION_ID in
    debian:?*) if precedes "$VERSION_ID" 12; then refuse_as_old "it is $PRETTY_NAME"; fi ;;
    ubuntu:?*) if precedes "$VERSION_ID" 24.04; then refuse_as_old "it is $PRETTY_NAME"; fi ;;
    *)
      # Any other system is dated by its C library, against that of Debian 12.
      glibc=$(getconf GNU_LIBC_VERSION 2>/dev/null) || return 0
      if precedes "${glibc#* }" 2.36; then refuse_as_old "it has $glibc"; fi
      ;;
  esac
}

check_versions() {
  local module version faults=''
  for module in "${!OLDEST_LIBRARIES[@]}"; do
    version=$(pkg-config --modversion "$module" 2>/dev/null) || continue
    if precedes "$version" "${OLDEST_LIBRARIES[$module]}"; then
      faults+=", $module is $version and not ${OLDEST_LIBRARIES[$module]} or later"
    fi
  done
  if [[ -z ${CC:-} ]] && version=$(g++ -dumpversion 2>/dev/null) &&
    precedes "$version" "$OLDEST_GCC"; then
    faults+=", GCC is $version and not $OLDEST_GCC or later"
  fi
  [[ -z $faults ]] || refuse_as_old "${faults#, }"
}

# Installs those of the packages that are missing, or lists them. It starts none of their services.
need_packages() {
  local package missing=() note=''
  for package; do
    is_present "$package" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  check_release
  if may_install; then
    say "installing ${missing[*]}"
    as_root bash tools/dev/install_packages.sh "${missing[@]}" >&2 && return
  fi
  [[ ${missing[*]} != *bazel* ]] || note=$'\nBazel 7 or Bazelisk can stand in for the bazel packages.'
  die "these are missing, and cannot be installed from here. By their names in Debian and Ubuntu:
  ${missing[*]}$note"
}

# Takes the first Bazel on the PATH that can build this workspace. Bazelisk reads .bazeliskrc.
find_bazel() {
  local jdk
  while read -r BAZEL; do
    case $("$BAZEL" --version 2>/dev/null </dev/null) in
      'bazel no_version') BAZEL_RELEASE=debian ;;
      'bazel 7.'*) BAZEL_RELEASE=7 ;;
      *) continue ;;
    esac
    # conda's Bazel needs the JDK beside it, even if its environment is not active.
    jdk=${BAZEL%/bin/*}/lib/jvm
    [[ ! -x $jdk/bin/java ]] || export JAVA_HOME=$jdk
    return
  done <<<"$(type -aP bazel bazelisk)"
}

# need_build_packages [PACKAGE...] asks for all at once, so that one message can list what is missing.
# shellcheck disable=SC2120 # The commands pass arguments.
need_build_packages() {
  local packages=(g++ libabsl-dev libcli11-dev libgrpc++-dev libnats-dev libprotobuf-dev
    librocksdb-dev libspdlog-dev libssl-dev libsystemd-dev libyaml-cpp-dev nlohmann-json3-dev pkgconf
    prometheus-cpp-dev protobuf-compiler protobuf-compiler-grpc tzdata zlib1g-dev)
  check_versions
  find_bazel
  [[ $BAZEL_RELEASE == 7 ]] ||
    packages+=(bazel-bootstrap bazel-bootstrap-data bazel-platforms bazel-rules-java bazel-skylib)
  need_packages "${packages[@]}" "$@"
  [[ -n $BAZEL ]] || find_bazel
  [[ -n $BAZEL ]] || die "no Bazel on the PATH is Debian's, Bazel 7 or Bazelisk"
}

need_test_packages() {
  need_build_packages curl jq libbenchmark-dev libgmock-dev libgtest-dev libnghttp2-dev nats-server \
    openssl prometheus python3-grpcio python3-protobuf tshark
}
