#!/usr/bin/env bash
# Installs, uses, upgrades and removes the packages in /dist. clean_root.sh runs it in a new root.
set -euo pipefail
[[ $0 == /dist/install_test.sh ]] || {
  echo "this changes the system that it runs on; use ./dev package --test" >&2
  exit 2
}

unit=/lib/systemd/system/esmd.service
policy=/etc/esmd/policy.yaml
# A PDN CONNECTIVITY REQUEST with PTI 1 for the APN "busy", and its reject with #26.
request=0201d01128050462757379
reject=0201d11a

# shellcheck source=tests/package/checks.sh
source /dist/checks.sh

setting() { sed -n "s/^$1=//p" "$unit"; }
as() { setpriv --reuid="$1" --regid="$(id -g "$1")" --init-groups "${@:2}"; }
ask() { echo "001010000000001 $request" | as "$1" /tmp/mme -t "$2"; }

# Does what systemd would, but for the sandbox.
start_service() {
  local user
  user=$(setting User)
  install -d -o "$user" -g "$(setting Group)" -m "$(setting RuntimeDirectoryMode)" /run/esmd
  as "$user" sh -c "umask $(setting UMask); . /etc/default/esmd; echo \$\$ >/run/esmd/pid
    exec $(setting ExecStart)" >>/tmp/esmd.log 2>&1 &
  await esmctl status
}

stop_service() {
  kill "$(</run/esmd/pid)"
  wait $!
}

completions() {
  # shellcheck source=deploy/debian/completion.bash
  source /usr/share/bash-completion/completions/esmctl
  COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
  _esmd_complete "$1"
  echo "${COMPREPLY[*]}"
}

# The same package under a later version.
make_upgrade() {
  dpkg-deb --raw-extract /dist/esmd_*.deb /tmp/upgrade
  sed -i 's/^Version: .*/&+1/' /tmp/upgrade/DEBIAN/control
  dpkg-deb -Znone --build /tmp/upgrade /tmp/upgrade.deb >/dev/null
}

printf '#!/bin/sh\nexit 101\n' >/usr/sbin/policy-rc.d
chmod +x /usr/sbin/policy-rc.d
apt_get update
check "the packages install" '' apt_get install /dist/*.deb
version=$(dpkg-query -W -f '${Version}' esmd)
check "esmd has the package's version" "^esmd $version\$" esmd --version
check "esmctl has it too" "^esmctl $version\$" esmctl --version

start_service
check "esmd runs as its own user" '^esmd$' stat -c %U "/proc/$(</run/esmd/pid)"
check "esmctl gets a decision" VERDICT_ACCEPT \
  esmctl decide --json --imsi=001010000000001 --apn=internet
cat >"$policy" <<'YAML'
apns: {busy: {}}
rules: [{name: closed, when: {apn: busy}, reject: 26, back_off: 1h}]
YAML
check "the unit's reload works" '' as esmd sh -c "$(setting ExecReload)"

check "a compiler installs" '' apt_get install gcc libc6-dev pkgconf
check "pkg-config knows the version" "^$version\$" pkg-config --modversion esmclient
# shellcheck disable=SC2046 # The flags are several words.
check "the example builds" '^$' cc -Wall -Wextra -o /tmp/mme \
  /usr/share/doc/libesmclient-dev/examples/mme.c $(pkg-config --cflags --libs esmclient)
useradd --system --groups esmd mme
check "a member of the group gets a decision" "send=${reject}370121 by=closed ms=[0-9]+\$" ask mme 9000
check "another user gets the fallback" 'accept .* fallback .*Permission denied' ask nobody 1000
check "the group cannot read the state" 'Permission denied' refused as mme ls /var/lib/esmd
check "no state file is open to others" '^$' find /var/lib/esmd -perm /077

check "subcommands complete" '^check$' completions esmctl chec
check "nested subcommands complete" '^set$' completions esmctl congestion se
check "their flags complete" '^--server$' completions esmctl congestion set --serv
check "esmd's flags complete" '^--data-dir$' completions esmd --data

echo 'apns: {busy: {}}' >"$policy"
stop_service
make_upgrade
check "an upgrade installs" '' apt_get install /tmp/upgrade.deb
check "it keeps the policy" '^apns: \{busy: \{\}\}$' cat "$policy"
check "the package can be removed" '' apt_get remove esmd
check "and installed again" '' apt_get install /tmp/upgrade.deb
start_service
check "the stored back-off has survived" "send=${reject}37.* ms=[0-9]+\$" ask mme 9000
stop_service

check "systemd and man install" '' apt_get install systemd man-db
check "systemd finds no fault in the unit" '^$' systemd-analyze verify "$unit"
check "esmd(8) has the flags" '--data-dir' man esmd
check "esmctl(1) has the nested subcommands" 'esmctl congestion set' man esmctl

check "the package can be purged" '' apt_get purge esmd
check "which leaves no IMSI behind" '' test ! -e /var/lib/esmd
echo "$passed passed, 0 failed"
