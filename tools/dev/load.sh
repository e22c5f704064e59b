#!/usr/bin/env bash
# ./dev load [--short] [--server=ADDRESS] [SCENARIO...]. See --help.
source tools/dev/common.sh

need_packages python3
# The last version that Debian 12's Go can build.
need_go_tool ghz github.com/bojand/ghz/cmd/ghz@v0.120.0 || die "cannot install ghz"
build //cli:esmctl //server:esmd

exec python3 -B -m tests.load.run "$@"
