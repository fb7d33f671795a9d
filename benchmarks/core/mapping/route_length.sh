#!/usr/bin/env bash
# Maps and localizes a simulated route, and one ten times as long. Prints the CPU time and the peak
# memory of each, and their ratios. The logs take about 1 GB.
#
# Usage: benchmarks/core/mapping/route_length.sh [METRES]
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../../.."

tools/setup.sh time
short=${1:-300}
work=$(mktemp --directory)
trap 'rm -rf "$work"' EXIT

measure() {
  /usr/bin/time --format='%U %S %M' --append --output="$work/$1" build/bin/wayfix "${@:2}" >&2
}

for length in "$short" "$((10 * short))"; do
  scene=(simulate suburb --length "$length" --beams 16)
  build/bin/wayfix "${scene[@]}" --mapping -o "$work/survey.mcap" >&2
  build/bin/wayfix "${scene[@]}" -o "$work/drive.mcap" >&2
  measure map_build map build "$work/survey.mcap" -o "$work/map"
  measure localize localize "$work/drive.mcap" --map "$work/map" -o "$work/run"
  build/bin/wayfix eval "$work/run" --reference "$work/drive.mcap" >&2
done

echo "| Command | CPU time, $short m | Ten times the route | Memory, $short m | Ten times the route |"
echo "|---|---|---|---|---|"
for command in map_build localize; do
  awk -v name="${command/_/ }" '{ seconds[NR] = $1 + $2; megabytes[NR] = $3 * 1024 / 1e6 }
    END { printf "| %s | %.1f s | %.1f times | %.0f MB | %.2f times |\n", name, seconds[1],
          seconds[2] / seconds[1], megabytes[1], megabytes[2] / megabytes[1] }' "$work/$command"
done
