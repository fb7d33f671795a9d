#!/usr/bin/env bash
# Installs missing packages and builds the program. Then it maps a street, localizes in it, scores
# the result and writes a report.
#
# With no argument it simulates two passes through a suburb, and uses LiDAR, GNSS and the IMU. Given
# a KITTI raw drive, it maps the even sweeps, and localizes with the odd ones and the IMU.
#
# Usage: tools/demo.sh [DRIVE [OUTPUT_FOLDER]]
set -euo pipefail

if (($# > 2)) || [[ ${1:-} == -* ]]; then
  echo "usage: tools/demo.sh [DRIVE [OUTPUT_FOLDER]]" >&2
  echo "DRIVE is a KITTI raw drive, such as 2011_09_26/2011_09_26_drive_0001_sync." >&2
  echo "With none, a drive is simulated." >&2
  exit 2
fi
if (($# > 0)) && [[ ! -d $1/oxts ]]; then
  echo "demo: $1: is no KITTI raw drive: it has no oxts folder" >&2
  exit 1
fi
root=$(realpath -- "$(dirname "${BASH_SOURCE[0]}")/..")
output=${2:-$root/build/demo}

(
  cd "$root"
  tools/setup.sh
  [[ -e build/build.ninja ]] || cmake --preset demo
  cmake --build --preset release --target wayfix --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
) >&2

wayfix() {
  echo "+ wayfix ${*@Q}" >&2
  "$root/build/bin/wayfix" "$@"
}

mkdir -p -- "$output"
log=$output/drive.mcap map=$output/map run=$output/run
if (($# == 0)); then
  scene=(suburb --length 200 --beams 32)
  wayfix simulate "${scene[@]}" --mapping -o "$output/survey.mcap"
  wayfix simulate "${scene[@]}" -o "$log"
  wayfix map build "$output/survey.mcap" -o "$map"
  wayfix localize "$log" --map "$map" -o "$run"
  caveat="These figures are of a simulated drive."
else
  wayfix import kitti "$1" -o "$log"
  wayfix map build "$log" -o "$map" --sweeps 0::2
  wayfix localize "$log" --map "$map" -o "$run" --sweeps 1::2 --sensors lidar,imu --start reference
  caveat="The map is of the same minute as the run, which flatters these figures."
fi
wayfix eval "$run" --reference "$log"
echo "$caveat" >&2
wayfix report "$run" --map "$map" --reference "$log"
echo "Open that page in a browser. The log, the map and the run are in $output" >&2
