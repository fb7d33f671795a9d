#!/usr/bin/env bash
# Fuzzes the parsers with libFuzzer, under ASan and UBSan. The corpora grow in build-asan/fuzz, and
# an input that shows a fault is left there too.
#
# Usage: tools/dev/fuzz.sh [SECONDS [TARGET...]]
#   SECONDS  for each target. With none it makes CI's short run, from the seeds alone
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

if (($# > 0)) && [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: tools/dev/fuzz.sh [SECONDS [TARGET...]]" >&2
  exit 2
fi
fuzzer=build-asan/bin/wayfix_fuzz
if [[ ! -x $fuzzer ]]; then
  echo "fuzz: $fuzzer is missing; tools/dev/check_sanitizers.sh builds it" >&2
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

fuzz() {
  local log=$work/$1.log
  # Naming each newly covered function would take longer than the short run itself.
  if "$fuzzer" --target="$1" --seed-into="$work/$1" "$work/$1" "${effort[@]}" \
    -artifact_prefix="$work/$1-" -max_len=16384 -timeout=120 -malloc_limit_mb=512 \
    -dict=test/fuzz/extremes.dict -print_funcs=0 &>"$log"; then
    echo "fuzz: $1: $(tail --lines=1 "$log")"
  else
    tail --lines=60 "$log"
    echo "fuzz: $1: FAILED. To repeat it: $fuzzer --target=$1 INPUT" >&2
    return 1
  fi
}

# A target on each core.
status=0
running=()
mkdir -p "$work"
for target in $targets; do
  fuzz "$target" &
  running+=("$!")
  if ((${#running[@]} < $(nproc))); then continue; fi
  wait "${running[0]}" || status=1
  running=("${running[@]:1}")
done
for job in "${running[@]}"; do wait "$job" || status=1; done
exit "$status"
