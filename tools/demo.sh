#!/usr/bin/env bash
# Installs missing packages and builds the program. Then it imports a KITTI raw drive, maps it from
# the even sweeps, localizes with the odd ones and the IMU, and scores the result.
#
# Usage: tools/demo.sh DRIVE [OUTPUT_FOLDER]
set -euo pipefail

if (($# < 1 || $# > 2)) || [[ $1 == -* ]]; then
  echo "usage: tools/demo.sh DRIVE [OUTPUT_FOLDER]" >&2
  echo "DRIVE is a KITTI raw drive, such as 2011_09_26/2011_09_26_drive_0001_sync." >&2
  exit 2
fi
drive=$1
if [[ ! -d $drive/oxts ]]; then
  echo "demo: $drive: is no KITTI raw drive: it has no oxts folder" >&2
  exit 1
fi
root=$(realpath -- "$(dirname "${BASH_SOURCE[0]}")/..")
output=${2:-$root/build/demo}

(
  cd "$root"
  tools/setup.sh
  cmake --preset release
  cmake --build --preset release --target wayfix --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
) >&2

wayfix() {
  echo "+ wayfix ${*@Q}" >&2
  "$root/build/bin/wayfix" "$@"
}

mkdir -p -- "$output"
wayfix import kitti "$drive" -o "$output/drive.mcap"
wayfix map build "$output/drive.mcap" -o "$output/map" --sweeps 0::2
wayfix localize "$output/drive.mcap" --map "$output/map" -o "$output/run" --sweeps 1::2 \
  --sensors lidar,imu --start reference
wayfix eval "$output/run" --reference "$output/drive.mcap"
echo "The map is of the same minute as the run, which flatters these figures." >&2
echo "The log, the map and the run are in $output" >&2
