file(GLOB tests CONFIGURE_DEPENDS *_test.cc)
set(shared outside_program.cc recorded_sets.cc)
wayfix_add_test(gnss_io SOURCES ${tests} ${shared} encoders.cc ../gnss/simulated_sky.cc
                LINK wayfix::gnss_io wayfix::io wayfix::program ZLIB::ZLIB)

# Built only on request. It is defined here since it measures on the tests' recordings.
add_executable(rtk_benchmark EXCLUDE_FROM_ALL
               ${PROJECT_SOURCE_DIR}/benchmarks/rtk_benchmark.cc ${shared})
target_include_directories(rtk_benchmark PRIVATE .)
target_link_libraries(rtk_benchmark PRIVATE wayfix::gnss_io wayfix::support)
target_compile_definitions(rtk_benchmark PRIVATE WAYFIX_PROGRAM="$<TARGET_FILE:wayfix>")
target_compile_options(rtk_benchmark PRIVATE -O0)
wayfix_enable_warnings(rtk_benchmark)
add_dependencies(rtk_benchmark wayfix)
