#!/usr/bin/env bash
# ./dev sanitize [asan | tsan [TARGET...]] runs the tests that have that tag, or both kinds.
source tools/dev/common.sh

sanitizers=(asan tsan)
if (($#)); then
  [[ $1 == [at]san ]] || die "usage: ./dev sanitize [asan | tsan [TARGET...]]"
  sanitizers=("$1")
  shift
fi
(($#)) || set -- //...

for sanitizer in "${sanitizers[@]}"; do
  # The links are left pointing at the plain build.
  bash tools/dev/test.sh --config="$sanitizer" --symlink_prefix=/ "$@"
done
