#!/usr/bin/env bash
# clean_root.sh DIST, as root: makes a new Debian 12 root, and runs install_test.sh in it on the
# packages in DIST. CLEAN_ROOT_TAR may name the archive of such a root, which saves the download.
set -euo pipefail

# Not under /tmp, which is often mounted nodev or noexec.
root=$(mktemp -d -p /var/tmp esmd-root.XXXXXX)
trap 'rm -rf --one-file-system "$root"' EXIT
chmod 755 "$root"

if [[ -n ${CLEAN_ROOT_TAR:-} ]]; then
  tar -C "$root" -xf "$CLEAN_ROOT_TAR"
else
  echo "making a Debian 12 root" >&2
  debootstrap --variant=minbase bookworm "$root" >/dev/null
fi
mkdir "$root/dist"
cp "$1"/*.deb "$(dirname "$0")/install_test.sh" "$root/dist"

# In these namespaces no mount and no process outlasts the test.
unshare --pid --fork --kill-child --mount-proc="$root/proc" chroot "$root" \
  env -i PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive bash /dist/install_test.sh
