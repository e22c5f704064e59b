#!/usr/bin/env bash
# ./dev serve [FLAG...] runs esmd. The policy and the data directory have defaults here.
source tools/dev/common.sh

build //server:esmd //cli:esmctl

defaults=()
[[ " $* " == *" --policy"[=\ ]* ]] || defaults+=(--policy="$PWD/deploy/policies/default.yaml")
[[ " $* " == *" --data-dir"[=\ ]* ]] ||
  defaults+=(--data-dir="${XDG_STATE_HOME:-$HOME/.local/state}/esmd")
say "running esmd ${defaults[*]} $*"

esmd=$PWD/bazel-bin/server/esmd
cd "$CALLER_DIR"
exec "$esmd" "${defaults[@]}" "$@"
