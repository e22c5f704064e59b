#!/usr/bin/env bash
# What ./dev makes of a system. Each is a PATH of stand-ins with no apt, so nothing is installed.
set -euo pipefail

bin=$TEST_TMPDIR/bin first=$TEST_TMPDIR/first release=$TEST_TMPDIR/os-release
status=0

# stand_in PATH SCRIPT
stand_in() {
  printf '#!/bin/sh\n%s\n' "$2" >"$1"
  chmod +x "$1"
}

# new_system ID VERSION has all that a build needs.
new_system() {
  rm -rf "$bin" "$first"
  mkdir "$bin" "$first"
  ln -s "$(type -P grep)" "$(type -P sort)" "$bin"
  printf 'ID=%s\nVERSION_ID="%s"\nPRETTY_NAME="%s %s"\n' "$1" "$2" "$1" "$2" >"$release"
  stand_in "$bin/bazel" 'echo bazel 7.7.1'
  stand_in "$bin/g++" 'echo 13'
  stand_in "$bin/pkg-config" 'echo 99999999'
  stand_in "$bin/protoc" ''
  stand_in "$bin/grpc_cpp_plugin" ''
}

# expect WHAT PATTERN. Status 0 is followed by the Bazel that was chosen.
expect() {
  local output
  # shellcheck disable=SC2016 # The inner shell expands it.
  output=$(env -i HOME="$TEST_TMPDIR" OS_RELEASE="$release" "$BASH" -c \
    'source tools/dev/common.sh; PATH=$0; need_build_packages; echo "uses $BAZEL"' \
    "$first:$bin" 2>&1) || output+=" (refused)"
  [[ $output =~ $2 ]] && return
  printf 'FAILED: %s\n%s\n' "$1" "$output"
  status=1
}

new_system fedora 41
expect "a system with no apt builds with what it has" "^uses $bin/bazel\$"
stand_in "$first/bazel" 'echo bazel 8.1.0'
expect "a Bazel that does not suit is passed over" "^uses $bin/bazel\$"
mv "$bin/bazel" "$bin/bazelisk"
expect "Bazelisk suits" "^uses $bin/bazelisk\$"

rm "$bin/bazelisk" "$bin/protoc"
# shellcheck disable=SC2016 # The stand-in expands it.
stand_in "$bin/pkg-config" 'case $2 in rocksdb | libnats) exit 1 ;; esac; echo 99999999'
expect "one message lists all that is missing" \
  $'missing.*\n  libnats-dev librocksdb-dev protobuf-compiler bazel-bootstrap .*Bazel 7.*refused'
stand_in "$bin/getconf" 'echo glibc 2.34'
expect "an unknown system is dated by its glibc" 'too old.*glibc 2.34.*image.*refused'

for old in 'debian 9' 'debian 11' 'ubuntu 22.04' 'ubuntu 23.10'; do
  new_system "${old% *}" "${old#* }"
  expect "$old builds if it has been given new libraries" '^uses '
  rm "$bin/protoc"
  expect "$old is refused otherwise" "too old.*$old.*image.*refused"
done
for current in 'debian 12' 'debian 13' 'debian ' 'ubuntu 24.04' 'ubuntu 26.04'; do
  new_system "${current% *}" "${current#* }"
  rm "$bin/protoc"
  expect "$current is new enough" '^dev: these are missing'
done

new_system fedora 41
stand_in "$bin/g++" 'echo 9'
# shellcheck disable=SC2016 # The stand-in expands it.
stand_in "$bin/pkg-config" 'case $2 in grpc++) echo 1.9.1 ;; *) echo 99999999 ;; esac'
expect "old versions are named" 'too old.*grpc\+\+ is 1.9.1.*GCC is 9.*image.*refused'
exit "$status"
