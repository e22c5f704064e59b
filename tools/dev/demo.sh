#!/usr/bin/env bash
# ./dev demo
source tools/dev/common.sh

build //server:esmd //cli:esmctl
bash tools/demo/run.sh bazel-bin/server/esmd bazel-bin/cli/esmctl
