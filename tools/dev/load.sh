#!/usr/bin/env bash
# ./dev load [--short] [--server=ADDRESS] [SCENARIO...]. See --help.
# ./dev load --test tests this command itself.
source tools/dev/common.sh

need_build_packages python3
# v0.120.0 needs a newer Go than Debian 12's.
need_go_tool ghz github.com/bojand/ghz/cmd/ghz@v0.117.0 || die "cannot install ghz"
build //cli:esmctl //server:esmd

[[ $* != --test ]] || exec python3 -B -m tests.load.self_test
exec python3 -B -m tests.load.run "$@"
