#!/usr/bin/env bash
# clean_root.sh DIST, as root: makes a new root of this system's release, and tests the tarball and
# then the packages of DIST in it. CLEAN_ROOT_TAR may name the archive of a root to use instead.
set -euo pipefail

# Not under /tmp, which is often mounted nodev or noexec.
root=$(mktemp -d -p /var/tmp esmd-root.XXXXXX)
trap 'rm -rf --one-file-system "$root"' EXIT
chmod 755 "$root"

if [[ -n ${CLEAN_ROOT_TAR:-} ]]; then
  tar -C "$root" -xf "$CLEAN_ROOT_TAR"
else
  release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
  components=main
  if grep -qx ID=ubuntu /etc/os-release; then components+=,universe; fi
  echo "making a root of $release" >&2
  debootstrap --variant=minbase --components="$components" "$release" "$root" >/dev/null
fi
mkdir "$root/dist"
cp "$1"/*.deb "$1"/esmd-*.tar.gz "$(dirname "$0")"/*.sh "$root/dist"

# In these namespaces no mount and no process outlasts the test.
for test in tarball_test.sh install_test.sh; do
  unshare --pid --fork --kill-child --mount-proc="$root/proc" chroot "$root" \
    env -i PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive bash "/dist/$test"
done
