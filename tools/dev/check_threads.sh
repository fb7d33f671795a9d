#!/usr/bin/env bash
# Runs the live service's tests under ThreadSanitizer. Run tools/test.sh first, to configure build/.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

cmake --build --preset release --target runtime_threads_check
export TSAN_OPTIONS="halt_on_error=1 suppressions='$PWD/test/core/runtime/thread_suppressions.txt'"
# GCC's runtime cannot start where the kernel randomizes addresses widely.
fixed_addresses=(setarch --addr-no-randomize)
"${fixed_addresses[@]}" true 2>/dev/null || fixed_addresses=()
"${fixed_addresses[@]}" build/bin/runtime_threads_check --gtest_brief=1
