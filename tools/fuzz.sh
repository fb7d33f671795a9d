#!/usr/bin/env bash
# Fuzzes the parsers with libFuzzer, under ASan and UBSan. The corpora grow in build-asan/fuzz, and
# an input that shows a fault is left there too.
#
# Usage: tools/fuzz.sh [SECONDS [TARGET...]]
#   SECONDS  for each target. With none it makes CI's short run, from the seeds alone
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

if (($# > 0)) && [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: tools/fuzz.sh [SECONDS [TARGET...]]" >&2
  exit 2
fi
fuzzer=build-asan/bin/wayfix_fuzz
if [[ ! -x $fuzzer ]]; then
  echo "fuzz: $fuzzer is missing; tools/check_sanitizers.sh builds it" >&2
  exit 1
fi

# Clang's own symbolizer is a large package.
if ! command -v llvm-symbolizer-19 >/dev/null; then
  export ASAN_SYMBOLIZER_PATH=${ASAN_SYMBOLIZER_PATH:-$(command -v addr2line)}
fi

work=build-asan/fuzz
effort=(-max_total_time="${1:-}")
if (($# == 0)); then
  work=build-asan/fuzz-short
  rm -rf "$work"
  effort=(-seed=1 -runs=2000 -max_total_time=1)
fi
targets=${*:2}
if [[ -z $targets ]]; then targets=$("$fuzzer"); fi

status=0
mkdir -p "$work"
for target in $targets; do
  log=$work/$target.log
  # Naming each newly covered function would take longer than the short run itself.
  if "$fuzzer" --target="$target" --seed-into="$work/$target" "$work/$target" "${effort[@]}" \
    -artifact_prefix="$work/$target-" -max_len=16384 -timeout=120 -malloc_limit_mb=512 \
    -dict=test/fuzz/extremes.dict -print_funcs=0 &>"$log"; then
    echo "fuzz: $target: $(tail --lines=1 "$log")"
  else
    tail --lines=60 "$log"
    echo "fuzz: $target: FAILED. To repeat it: $fuzzer --target=$target INPUT" >&2
    status=1
  fi
done
exit "$status"
