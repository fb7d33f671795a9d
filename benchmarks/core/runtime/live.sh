#!/usr/bin/env bash
# Prints the figures of docs/figures.md, in about six minutes. Run tools/test.sh first, to configure
# build/. The simulated drive and its map are kept in build/live-benchmark.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../../.."

cmake --build --preset release --target wayfix live_benchmark >&2
bin=$PWD/build/bin
mkdir -p build/live-benchmark
cd build/live-benchmark
if [[ ! -e drive.mcap ]]; then
  "$bin/wayfix" simulate suburb --length 250 --mapping -o survey.mcap
  "$bin/wayfix" map build survey.mcap -o map
  rm survey.mcap
  "$bin/wayfix" simulate suburb --length 250 -o drive.mcap
fi >&2

priorities=(0)
if chrt --fifo 50 true 2>/dev/null; then priorities+=(50); fi
echo "Load average before: $(cut -d' ' -f1 /proc/loadavg), on $(nproc) cores"
echo "| Match at least | Priority | In the service, 99 % | Round trip: median, 99 %, worst |" \
  "Cores: after 5 s, in all | Estimates | Good | Sweeps dropped | Memory |"
echo "|---|---|---|---|---|---|---|---|---|"
for priority in "${priorities[@]}"; do
  for slow_ms in 0 200; do "$bin/live_benchmark" drive drive.mcap map "$slow_ms" "$priority"; done
done
echo "Load average after: $(cut -d' ' -f1 /proc/loadavg)"
"$bin/live_benchmark" hour
