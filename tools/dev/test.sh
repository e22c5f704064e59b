#!/usr/bin/env bash
# ./dev test [BAZEL ARGUMENT...]
source tools/dev/common.sh

need_test_packages
(($#)) || set -- //...

events=$(mktemp)
trap 'rm -f "$events"' EXIT

flags=(--keep_going --build_event_json_file="$events")
# Messages from real devices are other projects' data, so they are not kept here.
field_data=${ESMD_FIELD_DATA:-../shared/field-data}
[[ -d $field_data ]] && flags+=(--test_env=ESMD_FIELD_DATA="$(realpath "$field_data")")

# The tests see the system's folders alone, and any that holds a program that they need.
path=/usr/sbin:/usr/bin:/sbin:/bin
for program in curl jq nats-server openssl promtool tshark; do
  PATH=$path type -P "$program" >/dev/null || path+=:$(dirname "$(type -P "$program")")
done
flags+=(--test_env=PATH="$path")

status=0
bazel test "${flags[@]}" "$@" || status=$?

# Bazel counts programs. Count their cases, from the reports of this run.
reports=()
mapfile -t reports < <(grep -o 'file://[^"]*/test\.xml' "$events" | sed 's|^file://||' | sort -u)
count() { cat /dev/null "${reports[@]}" | grep -c "$1" || true; }
cases=$(count '<testcase ')
skipped=$(count '<testcase .*result="skipped"')
failed=$(cat /dev/null "${reports[@]}" |
  awk '/<testcase / { open = 1 } open && /<(failure|error) / { n++; open = 0 } END { print n + 0 }')
passed=$((cases - skipped - failed))
# A test that did not build leaves no report.
((status == 0 || failed > 0)) || failed=1

echo "$passed passed, $failed failed, $skipped skipped"
exit "$status"
