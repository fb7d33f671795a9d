#!/usr/bin/env bash
# Installs missing packages, builds with ASan and UBSan, runs the tests, and fuzzes each parser
# briefly.
#
# Usage: tools/check_sanitizers.sh [--install-only | --build-only]
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

tools/setup.sh clang-19 libclang-rt-19-dev libomp5
if [[ ${1:-} == --install-only ]]; then exit 0; fi

# Without this, ccache passes over every unit that has a precompiled header.
export CCACHE_SLOPPINESS=pch_defines,time_macros
cmake --preset sanitize
cmake --build --preset sanitize --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
if [[ ${1:-} == --build-only ]]; then exit 0; fi

# The recordings and the oldest instruction sets have their turn in tools/test.sh. Here they would
# take many times longer than the rest.
env -u WAYFIX_DATA -u WAYFIX_REQUIRE_DATA ctest --preset sanitize --parallel "$(nproc)" \
  --no-tests=error --exclude-regex '/Cpu(Sse4|Scalar)'
tools/fuzz.sh
