#!/usr/bin/env bash
# ./dev lint [--fix] [FILE...]. With --fix it reformats, and checks nothing.
source tools/dev/common.sh

fix=false
if [[ ${1:-} == --fix ]]; then
  fix=true
  shift
fi

# Debian 12 has these in its security archive. The clang-tidy of its main one takes twice as long.
need_packages git clang-format-22 clang-tidy-22 shellcheck
need_go_tool buildifier github.com/bazelbuild/buildtools/buildifier@v0.0.0-20230111132423-06e8e2436a75

files=("$@") named=true
if (($# == 0)); then
  mapfile -t files < <(git ls-files --cached --others --exclude-standard)
  named=false
fi

formatted=() compiled=() starlark=() shell=() python=() pages=()
for file in "${files[@]}"; do
  [[ -f $file ]] || continue
  case $file in
    # It compiles only inside Open5GS.
    client/open5gs/*.c) formatted+=("$file") ;;
    *.cc | *.c) formatted+=("$file") compiled+=("$file") ;;
    *.h) formatted+=("$file") ;;
    *.md) pages+=("$file") ;;
    *.py) python+=("$file") ;;
    *.bzl | BUILD | */BUILD | WORKSPACE) starlark+=("$file") ;;
    *) if head -n 1 "$file" | grep -qaE '^#!.*sh$|^# shellcheck'; then shell+=("$file"); fi ;;
  esac
done

failed=()
# check NAME ARRAY COMMAND... runs the command on the files in the array, if there are any.
check() {
  local -n chosen=$2
  ((${#chosen[@]})) || return 0
  say "$1: ${#chosen[@]} files"
  "${@:3}" "${chosen[@]}" || failed+=("$1")
}

tidy_file() {
  local flags=(-std=c++20 -DSPDLOG_COMPILED_LIB -DSPDLOG_FMT_EXTERNAL -DSPDLOG_SHARED_LIB)
  [[ $1 == *.c ]] && flags=(-std=c99)
  clang-tidy-22 --quiet --config-file=.clang-tidy "$1" -- "${flags[@]}" -w -I. -Iclient -isystem bazel-bin \
    -isystem bazel-bin/proto
}
export -f tidy_file

# Gives the units that Bazel compiles, and those of the files that are in none of them.
as_units() {
  local units
  mapfile -t units < <("$BAZEL" query 'filter("\.unity\.cc$", //...:*)' 2>/dev/null |
    sed 's|^//|bazel-bin/|; s|:|/|')
  printf '%s\n' "${units[@]}"
  printf '%s\n' "$@" | grep -vxFf <(cut -sd '"' -f 2 "${units[@]}" </dev/null)
}

tidy() {
  local inputs=("$@")
  need_test_packages
  bazel build --show_result=0 --build_tag_filters=generated_cc //... || return 1
  $named || mapfile -t inputs < <(as_units "$@")
  # shellcheck disable=SC2016 # The inner shell expands it.
  printf '%s\0' "${inputs[@]}" | xargs -0 -n 1 -P "$(nproc)" bash -c 'tidy_file "$0"'
}

# python_tool NAME ARGUMENT... runs ruff or mypy, from an environment of their own.
python_tool() {
  local wanted='mypy==2.4.1 ruff==0.17.5' environment=$TOOLS_DIR/python
  if [[ ! -f $environment/versions || $(<"$environment/versions") != "$wanted" ]]; then
    need_packages ca-certificates python3-venv
    say "installing $wanted"
    /usr/bin/python3 -m venv --clear "$environment" || return 1
    # shellcheck disable=SC2086 # It is two words.
    "$environment/bin/pip" install --quiet $wanted >&2 || return 1
    echo "$wanted" >"$environment/versions"
  fi
  "$environment/bin/$1" "${@:2}"
}

if $fix; then
  check clang-format formatted clang-format-22 -i
  check buildifier starlark buildifier -lint=fix
  check ruff-format python python_tool ruff format --quiet
else
  check clang-format formatted clang-format-22 --dry-run --Werror
  check buildifier starlark buildifier -mode=check -lint=warn
  check shellcheck shell shellcheck --external-sources
  check ruff-format python python_tool ruff format --quiet --check
  check ruff python python_tool ruff check --quiet
  check mypy python python_tool mypy --no-error-summary
  check docs pages bash tools/dev/check_docs.sh
  check clang-tidy compiled tidy
fi

((${#failed[@]} == 0)) || die "failed: ${failed[*]}"
