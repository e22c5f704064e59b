#!/usr/bin/env bash
# ./dev bench [PART...] | micro [GOOGLE BENCHMARK FLAG...] | pool | storms [FAMILY...]
source tools/dev/common.sh

case ${1:-} in
  micro)
    need_build_packages libbenchmark-dev
    build //tests/bench:micro
    bazel-bin/tests/bench/micro "${@:2}"
    ;;
  pool)
    need_build_packages libgmock-dev libgtest-dev nats-server
    build //server:esmd //tests/bench/storage:pool
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    TEST_TMPDIR=$scratch bazel-bin/tests/bench/storage/pool "${@:2}"
    ;;
  storms)
    build //tests/bench:storms
    bazel-bin/tests/bench/storms "${@:2}"
    ;;
  *)
    need_build_packages libbenchmark-dev libnghttp2-dev nats-server python3 redis-server
    build //cli:esmctl //server:esmd //tests/bench/drive \
      //tests/bench:{drive_library,micro,null_server,storms}
    python3 -B -m tests.bench.compare "$@"
    if [[ $# == 0 || $1 == all ]]; then bazel-bin/tests/bench/storms; fi
    ;;
esac
