#!/usr/bin/env bash
# For a machine with an NVIDIA GPU: builds, runs the tests that need the device, and prints the
# matcher's times on it. With a KITTI raw drive it times that; with none, a simulated street.
#
# Usage: tools/gpu_check.sh [DRIVE]
set -euo pipefail
drive=${1:+$(realpath -- "$1")}
cd "$(dirname "${BASH_SOURCE[0]}")/.."

tools/setup.sh
cmake --preset release -DWAYFIX_CUDA=ON
cmake --build --preset release --target wayfix lidar_test
WAYFIX_REQUIRE_GPU=1 build/bin/lidar_test --gtest_filter='*/Device' --gtest_brief=1 --gtest_fail_fast

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
if [[ -n $drive ]]; then
  build/bin/wayfix import kitti "$drive" -o "$work/drive.mcap"
  build/bin/wayfix map build "$work/drive.mcap" -o "$work/map" --sweeps 0::2
else
  build/bin/wayfix simulate suburb --length 100 --mapping -o "$work/survey.mcap"
  build/bin/wayfix simulate suburb --length 100 -o "$work/drive.mcap"
  build/bin/wayfix map build "$work/survey.mcap" -o "$work/map"
fi
for backend in cuda cpu; do
  for window in 21 41; do
    echo
    build/bin/wayfix bench "$work/drive.mcap" --map "$work/map" --sweeps 1::2 --passes 3 \
      --backend "$backend" --window "$window"
  done
done
