#!/usr/bin/env bash
# ./dev sanitize [asan | tsan] runs the tests that have that tag, or both kinds.
source tools/dev/common.sh

(($#)) || set -- asan tsan
for sanitizer; do
  # The links are left pointing at the plain build.
  bash tools/dev/test.sh --config="$sanitizer" --symlink_prefix=/ //...
done
