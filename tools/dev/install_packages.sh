#!/usr/bin/env bash
# Installs Debian packages, as root. The tests start their own NATS, Prometheus and Redis, so the
# copies that the packages would start, on public ports, are held back and left disabled.
set -euo pipefail
export DEBIAN_FRONTEND=noninteractive

policy=/usr/sbin/policy-rc.d
if [[ ! -e $policy ]]; then
  trap 'rm -f "$policy"' EXIT
  printf '#!/bin/sh\nexit 101\n' >"$policy"
  chmod 755 "$policy"
fi

apt-get update -qq
apt-get install -y -qq --no-install-recommends -o Dpkg::Use-Pty=0 "$@" >/dev/null

for package; do
  case $package in
    nats-server | prometheus | redis-server)
      if [[ -d /run/systemd/system ]]; then systemctl disable --quiet "$package"; fi
      ;;
  esac
done
