#!/usr/bin/env bash
# Rewrites from today's code the settings' schemas and reference page, and the expected output of the
# recorded-frame test. Read the diff before you commit it.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

cmake --preset release
cmake --build --preset release --target log_test
WAYFIX_REFRESH=1 build/bin/log_test --gtest_filter='DerivedFromSettings.*'
cmake --build --preset release --target drives_test
WAYFIX_REFRESH=1 build/bin/drives_test --gtest_filter='RecordedFrames.*'
