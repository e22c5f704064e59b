#!/usr/bin/env bash
# ./dev fuzz [SECONDS] [TARGET...] runs each target for that long (600) under ASan and UBSan.
# Corpora, logs and findings are kept in the cache, so a later run goes on from an earlier one.
source tools/dev/common.sh

all=(uplink downlink policy list_file hex request_line decision_log pdml)
seconds=600
if [[ ${1:-} =~ ^[1-9][0-9]*$ ]]; then
  seconds=$1
  shift
fi
(($#)) || set -- "${all[@]}"
for target; do
  [[ " ${all[*]} " == *" $target "* ]] || die "no target $target; there are: ${all[*]}"
done

work=${TOOLS_DIR%/*}/fuzz
seeds=tests/fuzz/seeds

# plant TARGET FOLDER
plant() {
  local line count=0
  case $1 in
    policy) cp "$seeds"/*.yaml deploy/policies/*.yaml "$2" ;;
    list_file) cp "$seeds"/*.csv "$2" ;;
    hex) cp "$seeds"/*.dump "$2" ;;
    request_line) cp "$seeds"/*.request "$2" ;;
    pdml) cp "$seeds"/*.pdml "$2" ;;
    decision_log)
      cp "$seeds"/*.jsonl "$2"
      gzip -c "$seeds"/*.jsonl >"$2/seed.gz"
      ;;
    *)
      while read -r line; do
        count=$((count + 1))
        tr -d ' ' <<<"${line^^}" | basenc --decode --base16 >"$2/seed-$count"
      done <"$seeds/$1.hex"
      ;;
  esac
}

need_build_packages clang-22 libclang-rt-22-dev
# The links are left pointing at the plain build.
flags=(--config=fuzz --symlink_prefix=/)
build "${flags[@]}" //tests/fuzz:fuzzer
fuzzer=$(bazel info "${flags[@]}" bazel-bin)/tests/fuzz/fuzzer

for target; do
  corpus=$work/$target
  mkdir -p "$corpus"
  plant "$target" "$corpus"
  say "fuzzing $target for $seconds s"
  # The system's libraries are not instrumented, so ASan cannot follow containers through them.
  if ! ESMD_FUZZ_TARGET=$target ASAN_OPTIONS=detect_container_overflow=0 "$fuzzer" "$corpus" \
    -max_total_time="$seconds" -max_len=4096 -timeout=60 -artifact_prefix="$corpus-" \
    2>"$corpus.log"; then
    tail -n 40 "$corpus.log" >&2
    die "$target has a finding; the whole log is $corpus.log"
  fi
  echo "$target: no finding. $(tail -n 1 "$corpus.log")"
done
