wayfix_add_test(cuda LINK wayfix_harness wayfix_simd wayfix_street)
add_subdirectory(harness)
