#!/usr/bin/env bash
# run.sh ESMD ESMCTL starts a server on a temporary directory, and shows it deciding.
set -euo pipefail

esmd=$1 esmctl=$2
policy=$(dirname "$0")/policy.yaml
# Under /tmp, since the path of a socket must be short.
work=$(mktemp -d /tmp/esmd-demo.XXXXXX)
address=unix:$work/esmd.sock
server=

stop() {
  [[ -n $server ]] || return 0
  kill "$server" && wait "$server"
  server=
}
trap 'stop || true; rm -rf "$work"' EXIT

start() {
  : >"$work/log"
  "$esmd" --policy="$policy" --data-dir="$work/state" --listen="$address" 2>>"$work/log" &
  server=$!
  until grep -q 'serving on' "$work/log"; do
    kill -0 "$server" 2>/dev/null || { cat "$work/log" >&2 && exit 1; }
    sleep 0.1
  done
}

# show TITLE ARGUMENT...
show() {
  printf '\n== %s\n$ esmctl decide %s\n' "$1" "${*:2}"
  "$esmctl" decide --server="$address" "${@:2}"
}

attach=17824a8d76050741220bf61300148001000000000105e060c0400100210202d011d1271a80802110010000108106
attach+=00000000830600000000000d00000a005213001400015c0a003103e5e03e13130014000111035758a64008040260
attach+=0000021f005d0102e0
meter=(--imsi=001010000000002 --apn=meters.iot --pdn-type=ipv4)

start
show "A real phone attaches, and asks for IPv4 where the default APN is IPv6 only" \
  --imsi=001010000000001 "$attach"
show "A meter's APN is congested: the gateway answers with GTPv2 cause 113" \
  "${meter[@]}" --gtpv2-cause=113

stop
start
sleep 2
show "The server is restarted, and the meter asks too early. It gets the time left, rounded up" \
  "${meter[@]}"
"$esmctl" backoff show --server="$address" 001010000000002

show "The gateway refuses an emergency request for congestion. No timer goes out" \
  --request-type=emergency --gtpv2-cause=113
show "Nor does one go to a UE with high priority access" \
  --imsi=001010000000003 --establishment-cause=high_priority_access --gtpv2-cause=113
show "An unknown APN, with the reasons and what the UE does next" \
  --imsi=001010000000004 --apn=intrnet --explain
