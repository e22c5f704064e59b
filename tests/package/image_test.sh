#!/usr/bin/env bash
# image_test.sh ARCHIVE, as root: unpacks the image with umoci, and runs it in a chroot as its
# configuration says.
set -euo pipefail
# shellcheck source=tests/package/checks.sh
source "$(dirname "$0")/checks.sh"

# Not under /tmp, which is often mounted nodev or noexec.
work=$(mktemp -d -p /var/tmp esmd-image.XXXXXX)
root=$work/bundle/rootfs log=$work/log server=''
trap '[[ -z $server ]] || stop; rm -rf --one-file-system "$work"' EXIT

mkdir "$work/layout"
tar -xf "$1" -C "$work/layout"
check "the image unpacks" '' umoci unpack --image "$work/layout:$(umoci list --layout "$work/layout")" \
  "$work/bundle"
mknod -m 666 "$root/dev/urandom" c 1 9

config=$work/layout/$(jq -r '.[0].Config' "$work/layout/manifest.json")
user=$(jq -r .config.User "$config")
mapfile -t entrypoint < <(jq -r '.config.Entrypoint[]' "$config")
mapfile -t health < <(jq -r '.config.Healthcheck.Test[1:][]' "$config")
inside=(env -i "$(command -v chroot)" --userspec="$user" "$root")
esmctl=("${inside[@]}" /usr/bin/esmctl)

start() {
  "${inside[@]}" "${entrypoint[@]}" >>"$log" 2>&1 &
  server=$!
  await "${inside[@]}" "${health[@]}"
}

stop() {
  kill "$server" && wait "$server"
  server=''
}

start
check "esmd does not run as root" '^[1-9]' stat -c %u "/proc/$server"
ask=("${esmctl[@]}" decide --imsi=001010000000001 --apn=internet)
check "the default policy accepts" '^accept' "${ask[@]}"
check "a congested gateway earns a back-off" '^reject #26' "${ask[@]}" --gtpv2-cause=113
stop
check "the health check fails with no server" 'cannot reach' refused "${inside[@]}" "${health[@]}"

start
check "the back-off survives a restart" '^reject #26' "${ask[@]}"
stop
check "the state is on a volume" true jq '.config.Volumes | has("/var/lib/esmd")' "$config"

# A network of its own keeps the port closed, should the check fail.
check "an open port needs mutual TLS or a flag" allow-unauthenticated-clients \
  refused timeout 60 unshare --net "${inside[@]}" "${entrypoint[@]}" --listen=0.0.0.0:24301

iconv -t UTF-16 >"$root/tmp/policy.yaml" <<'YAML'
apns: {internet: {}}
rules: [{name: night, when: {time: {from: "22:00", to: "06:00", zone: Europe/Paris}}, reject: 31}]
YAML
chmod 644 "$root/tmp/policy.yaml"
check "a policy may be in UTF-16 and name a time zone" '' "${esmctl[@]}" check /tmp/policy.yaml
echo "$passed passed, 0 failed"
