#!/usr/bin/env bash
# ./dev soak [BAZEL ARGUMENT...] runs the long forms of the crash and pool tests.
source tools/dev/common.sh

bash tools/dev/test.sh --test_env=ESMD_SOAK=1 --test_timeout=3600 --test_output=streamed \
  --test_arg='--gtest_filter=*' --cache_test_results=no "$@" //tests/e2e/durability:all
