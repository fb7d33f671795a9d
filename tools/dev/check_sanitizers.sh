#!/usr/bin/env bash
# Installs missing packages, builds with ASan and UBSan, runs the tests, and fuzzes each parser
# briefly.
#
# Usage: tools/dev/check_sanitizers.sh [--install-only | --build-only | --all]
#   --all  adds the long numerical tests, which CI runs only without sanitizers
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

tools/setup.sh clang-19 libclang-rt-19-dev libomp5
if [[ ${1:-} == --install-only ]]; then exit 0; fi

# The command's and the service's tests still take the filters through whole drives, and the back
# ends' agreement tests take every kernel to the edges of its buffers.
programs_left_out='fusion;geo;gnss;ins;sim'
cases_left_out='^(Matching|Searching)\..*/(Harness|Reference|CpuAvx2)|'
if [[ ${1:-} == --all ]]; then programs_left_out='' cases_left_out=''; fi

# Without this, ccache passes over every unit that has a precompiled header.
export CCACHE_SLOPPINESS=pch_defines,time_macros
cmake --preset sanitize -DWAYFIX_TESTS_LEFT_OUT="$programs_left_out"
cmake --build --preset sanitize --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
if [[ ${1:-} == --build-only ]]; then exit 0; fi

# The recordings and the oldest instruction sets have their turn in tools/test.sh. Here they would
# take many times longer than the rest.
env -u WAYFIX_DATA -u WAYFIX_REQUIRE_DATA ctest --preset sanitize --parallel "$(nproc)" \
  --no-tests=error --exclude-regex "$cases_left_out/Cpu(Sse4|Scalar)"
tools/dev/fuzz.sh
