#!/usr/bin/env bash
# ./dev package [--test] writes Debian packages, a tarball and a container image to dist/.
# --test then tries them in clean roots.
source tools/dev/common.sh

[[ $* == '' || $* == --test ]] || die "usage: ./dev package [--test]"

tools=(binutils build-essential debhelper git patchelf python3)
(($# == 0)) || tools+=(debootstrap jq lintian umoci)
need_build_packages "${tools[@]}"
build //cli:esmctl //client:libesmclient.so.0 //server:esmd

# dpkg-buildpackage wants debian/ at the top of a tree, and writes beside that tree.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
tree=$work/esmd
mkdir "$tree"
cp -r README.md client deploy deploy/debian docs proto "$tree"
find "$tree" -name BUILD -delete
ln -s "$(readlink -f bazel-bin)" "$tree/bazel-bin"

version=$(bazel-bin/server/esmd --version)
version=${version##* }
SOURCE_DATE_EPOCH=$(git log -1 --format=%ct 2>/dev/null || date +%s)
export SOURCE_DATE_EPOCH
cat >"$tree/debian/changelog" <<TEXT
esmd ($version) unstable; urgency=medium

  * Built from commit $(git rev-parse --short HEAD 2>/dev/null || echo unknown).

 -- $(sed -n 's/^Maintainer: //p' deploy/debian/control) <>  $(date -R -d "@$SOURCE_DATE_EPOCH")
TEXT

say "packing version $version"
if ! (cd "$tree" && dpkg-buildpackage --build=binary --no-sign) >"$work/log" 2>&1; then
  cat "$work/log" >&2
  die "packing failed"
fi
name=$work/esmd-$version-linux-$(uname -m)
python3 -B -m deploy.bundle.tarball "$version" "$name.tar.gz"
python3 -B -m deploy.bundle.image "$version" "$name.tar.gz" "$name.oci.tar"

mkdir -p dist
rm -f dist/*.deb dist/esmd-*.tar.gz dist/esmd-*.oci.tar
mv "$work"/*.deb "$name".* dist
ls -1 dist/*.deb dist/esmd-*

if (($#)); then
  # The project has no mail address to give as the maintainer's.
  lintian --fail-on error --suppress-tags bogus-mail-host-in-debian-changelog,malformed-contact \
    dist/*.deb
  as_root bash tests/package/image_test.sh dist/esmd-*.oci.tar
  as_root bash tests/package/clean_root.sh dist
fi
