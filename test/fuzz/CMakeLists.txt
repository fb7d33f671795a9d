# Every build defines the targets, for the linter. Only Clang's sanitizer build compiles them.
file(GLOB targets CONFIGURE_DEPENDS *_targets.cc)
add_executable(wayfix_fuzz EXCLUDE_FROM_ALL main.cc target.cc ${targets}
               ../gnss/simulated_sky.cc ../gnss_io/encoders.cc ../importer/encoders.cc)
target_link_libraries(wayfix_fuzz PRIVATE wayfix::csv wayfix::eval wayfix::fusion wayfix::gnss_io
                                          wayfix::io wayfix::live wayfix::support wayfix::wire)
target_link_libraries(wayfix_fuzz PRIVATE wayfix::apollo_map wayfix::street)
target_link_libraries(wayfix_fuzz PRIVATE wayfix::importer PkgConfig::Lzf PkgConfig::Sqlite)
target_include_directories(wayfix_fuzz PRIVATE ${PROJECT_BINARY_DIR}/include/api)
target_compile_options(wayfix_fuzz PRIVATE -O0)
wayfix_enable_warnings(wayfix_fuzz)
set_property(GLOBAL APPEND PROPERTY WAYFIX_COMPILED_TARGETS wayfix_fuzz)
if(NOT WAYFIX_SANITIZERS MATCHES "address" OR NOT CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  return()
endif()

set_target_properties(wayfix_fuzz PROPERTIES EXCLUDE_FROM_ALL OFF)
target_link_options(wayfix_fuzz PRIVATE -fsanitize=fuzzer)
# The tests share these objects, so only the parsers report their coverage. Tracing comparisons
# would slow the map builder's tests.
set(coverage -fsanitize-coverage=inline-8bit-counters,pc-table)
foreach(module cloud csv eval gnss_io importer io ros yaml)
  target_compile_options(wayfix_${module} PRIVATE ${coverage},trace-cmp)
endforeach()
foreach(module apollo_map base live map wire)
  target_compile_options(wayfix_${module} PRIVATE ${coverage})
endforeach()
