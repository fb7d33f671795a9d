#!/usr/bin/env bash
# Rewrites the expected output of the recorded-frame test from today's code. Read the diff before
# you commit it.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

cmake --preset release
cmake --build --preset release --target drives_test
WAYFIX_REFRESH=1 build/bin/drives_test --gtest_filter='RecordedFrames.*'
