#!/usr/bin/env bash
# Has Bazel 7 analyse every target, which shows that WORKSPACE and .bazelrc suit it.
source tools/dev/common.sh

if ! command -v micromamba >/dev/null; then
  say "there is no micromamba to install Bazel 7, so the build is not analysed with it"
  exit
fi

environment=$TOOLS_DIR/bazel7
if [[ ! -x $environment/bin/bazel ]]; then
  say "installing Bazel 7"
  micromamba create --quiet --yes --prefix "$environment" --channel conda-forge bazel=7 >&2
fi

PATH=$environment/bin:$PATH
need_test_packages
[[ $BAZEL_RELEASE == 7 ]] || die "$environment/bin/bazel does not run"
say "analysing the build with Bazel 7"
# It leaves no server running, and the links pointing at the plain build.
"$BAZEL" --batch build --nobuild --experimental_repository_disable_download --symlink_prefix=/ //...
