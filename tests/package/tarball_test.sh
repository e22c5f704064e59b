#!/usr/bin/env bash
# Unpacks and uses the tarball in /dist. clean_root.sh runs it in a new root.
set -euo pipefail
[[ $0 == /dist/tarball_test.sh ]] || {
  echo "this changes the system that it runs on; use ./dev package --test" >&2
  exit 2
}
# shellcheck source=tests/package/checks.sh
source /dist/checks.sh

top=/srv/anywhere
socket=unix:/tmp/tarball.sock
mkdir "$top"
tar -xf /dist/esmd-*.tar.gz -C "$top" --strip-components=1
ln -s "$top/bin/esmctl" /tmp/linked-esmctl

apt_get update
check "a compiler installs" '' apt_get install gcc libc6-dev pkgconf
check "the root has none of the large libraries" '^$' find /usr/lib -name 'libgrpc*' \
  -o -name 'libprotobuf*' -o -name 'libabsl*' -o -name 'librocksdb*'
check "the tarball names its glibc" 'needs glibc 2\.[0-9]+ or later' cat "$top/README"
check "it has RocksDB's terms" Apache cat "$top"/share/esmd/licenses/librocksdb*/copyright

echo '{apns: {busy: {}}, rules: [{name: closed, when: {apn: busy}, reject: 26, back_off: 1h}]}' \
  >/tmp/tarball.yaml
"$top/bin/esmd" --policy=/tmp/tarball.yaml --data-dir=/tmp/tarball --listen=$socket >>"$log" 2>&1 &
await "$top/bin/esmctl" status --server=$socket
check "esmctl gets a decision, also through a link" 'reject #26' \
  /tmp/linked-esmctl decide --server=$socket --imsi=001010000000002 --apn=busy

# shellcheck disable=SC2046 # The flags are several words.
check "the example builds" '^$' cc -Wall -Wextra -o /tmp/mme "$top/share/esmd/examples/mme.c" \
  $(PKG_CONFIG_PATH=$top/lib/pkgconfig pkg-config --cflags --libs esmclient)
# A PDN CONNECTIVITY REQUEST for the APN "busy", and its reject with #26 and an hour's back-off.
check "it gets the server's answer" 'send=0201d11a370121 by=closed ms=[0-9]+$' \
  /tmp/mme -s $socket -t 9000 <<<'001010000000001 0201d01128050462757379'

kill $!
wait $!
echo "$passed passed, 0 failed"
