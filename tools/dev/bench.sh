#!/usr/bin/env bash
# ./dev bench [PART...], or ./dev bench micro [GOOGLE BENCHMARK FLAG...]
source tools/dev/common.sh

need_packages libbenchmark-dev libnghttp2-dev python3 redis-server
build //cli:esmctl //server:esmd //tests/bench:micro //tests/bench:null_server //tests/bench/drive

[[ ${1:-} == micro ]] && exec bazel-bin/tests/bench/micro "${@:2}"
exec python3 -B -m tests.bench.compare "$@"
