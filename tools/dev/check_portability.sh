#!/usr/bin/env bash
# Checks what a Jetson Orin would build, on a machine that is none: the SIMD kernels on NEON under
# emulation, and the CUDA back end against the headers of CUDA 12.6. Run tools/test.sh first.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

tools/setup.sh g++-aarch64-linux-gnu qemu-user
bin=$(tools/dev/python_tools.sh)
packages=$("$bin/python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
work=build/portability
mkdir -p "$work/include"

g++ -std=c++17 -fsyntax-only -w -I. -isystem "$packages/nvidia/cuda_runtime/include" \
  -isystem "$packages/nvidia/cuda_nvcc/include" -idirafter test/cuda/harness/cuda test/portability/cuda12.cc
echo "CUDA 12.6: the back end compiles"

# NEON is the baseline on aarch64, so Highway's headers are all that is needed of it.
ln -sfn "$(pkg-config --variable=includedir libhwy)/hwy" "$work/include/hwy"
# shellcheck disable=SC2016  # The inner shell expands these.
printf '%s\0' core/lidar/{backend,simd}/*.cc test/portability/neon.cc |
  xargs -0 -P "$(nproc)" -I '{}' bash -c '"${@:3}" -c "$2" -o "$1/$(basename "$2").o"' - "$work" '{}' \
    ccache aarch64-linux-gnu-g++ -std=c++20 -O2 -DHWY_COMPILE_ONLY_STATIC -I. \
    -isystem "$work/include"
aarch64-linux-gnu-g++ -static "$work"/*.o -o "$work/neon_test"
qemu-aarch64 "$work/neon_test"
