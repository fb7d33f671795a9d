# tools/dev/check_portability.sh builds this for ARM. Here it runs, and is linted, natively.
add_executable(neon_test neon.cc)
target_link_libraries(neon_test PRIVATE wayfix_simd)
wayfix_enable_warnings(neon_test)
add_test(NAME Portability.BackEndsAgreeWithNoOtherLibrary COMMAND neon_test)
