#!/usr/bin/env bash
# Installs missing packages, builds, and runs the tests.
# Tests on real recordings run when WAYFIX_DATA names their folder.
#
# Usage: tools/test.sh [CMAKE_OPTION...]
set -euo pipefail
if [[ -n ${WAYFIX_DATA:-} ]]; then
  WAYFIX_DATA=$(realpath --canonicalize-missing -- "$WAYFIX_DATA")
fi
cd "$(dirname "${BASH_SOURCE[0]}")/.."

tools/setup.sh
cmake --preset release "$@"
cmake --build --preset release --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"

# CTest ends with the names of the tests that were skipped. Their reasons are only in its log.
status=0
ctest --preset release --parallel "$(nproc)" --no-tests=error || status=$?
reasons=$(sed -n '/: Skipped$/{n;p}' build/Testing/Temporary/LastTest.log | sort | uniq -c)
if [[ -n $reasons ]]; then
  printf '\nTests were SKIPPED, for these reasons:\n%s\n' "$reasons"
fi
exit "$status"
