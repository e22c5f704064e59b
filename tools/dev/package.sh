#!/usr/bin/env bash
# ./dev package [--test] writes Debian packages to dist/. --test then tries them in a clean root.
source tools/dev/common.sh

[[ $* == '' || $* == --test ]] || die "usage: ./dev package [--test]"

need_packages build-essential debhelper git python3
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
cat >"$tree/debian/changelog" <<TEXT
esmd ($version) unstable; urgency=medium

  * Built from commit $(git rev-parse --short HEAD 2>/dev/null || echo unknown).

 -- $(sed -n 's/^Maintainer: //p' deploy/debian/control)  $(git log -1 --format=%cD 2>/dev/null || date -R)
TEXT

say "packing version $version"
if ! (cd "$tree" && dpkg-buildpackage --build=binary --no-sign) >"$work/log" 2>&1; then
  cat "$work/log" >&2
  die "packing failed"
fi
mkdir -p dist
rm -f dist/*.deb
mv "$work"/*.deb dist
ls -1 dist/*.deb

if (($#)); then
  need_packages debootstrap lintian
  lintian --fail-on error dist/*.deb
  as_root bash tests/package/clean_root.sh dist
fi
