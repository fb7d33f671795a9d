# Every build defines the targets, for the linter. Only Clang's sanitizer build compiles them.
file(GLOB targets CONFIGURE_DEPENDS *_targets.cc)
add_executable(wayfix_fuzz EXCLUDE_FROM_ALL main.cc target.cc ${targets}
               ../core/gnss/simulated_sky.cc ../core/formats/gnss/encoders.cc
               ../core/formats/import/encoders.cc)
target_link_libraries(wayfix_fuzz PRIVATE wayfix_apollo wayfix_eval wayfix_import wayfix_street
                                          wayfix_zmq PkgConfig::Lzf PkgConfig::Sqlite)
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
foreach(module csv eval gnss_formats import kitti log pcd ros yaml)
  target_compile_options(wayfix_${module} PRIVATE ${coverage},trace-cmp)
endforeach()
foreach(module apollo base gnss map mapping runtime zmq)
  target_compile_options(wayfix_${module} PRIVATE ${coverage})
endforeach()
