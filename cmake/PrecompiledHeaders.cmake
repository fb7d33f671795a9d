# Parses the standard library, Eigen, Protobuf and GoogleTest once for all modules and tests. With
# GCC, ccache cannot serve the units that use the result, so CI turns this off.

option(WAYFIX_PRECOMPILED_HEADERS "Share precompiled headers between all targets"
       ${PROJECT_IS_TOP_LEVEL})

function(wayfix_add_precompiled_headers name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "HEADERS;LINK;OPTIONS")
  file(CONFIGURE OUTPUT ${name}.cc CONTENT "")
  add_library(${name} OBJECT EXCLUDE_FROM_ALL ${CMAKE_CURRENT_BINARY_DIR}/${name}.cc)
  target_precompile_headers(${name} PRIVATE
    <algorithm> <chrono> <deque> <filesystem> <fstream> <functional> <map> <memory> <optional>
    <random> <ranges> <set> <variant> <vector> <Eigen/Geometry> <fmt/format.h>
    <google/protobuf/generated_message_reflection.h> <google/protobuf/message.h>
    <google/protobuf/wire_format.h> ${arg_HEADERS})
  target_link_libraries(${name} PRIVATE Eigen3::Eigen fmt::fmt protobuf::libprotobuf ${arg_LINK})
  # With no time in it, the result is the same on each build, and ccache knows its users again. It
  # does hold the build's path, so it must not itself come from another checkout's cache.
  target_compile_options(${name} PRIVATE ${arg_OPTIONS}
                         "$<$<CXX_COMPILER_ID:Clang>:SHELL:-Xclang -fno-pch-timestamp>")
  set_target_properties(${name} PROPERTIES CXX_COMPILER_LAUNCHER "" UNITY_BUILD OFF)
endfunction()

# Call it last: a header serves only targets with its own options, and those are then final.
function(wayfix_share_precompiled_headers)
  if(NOT WAYFIX_PRECOMPILED_HEADERS)
    return()
  endif()
  wayfix_add_precompiled_headers(wayfix_optimized_headers)
  if(WAYFIX_BUILD_TESTS)
    find_package(GTest REQUIRED CONFIG)
    wayfix_add_precompiled_headers(wayfix_test_headers HEADERS <gmock/gmock.h> LINK GTest::gmock
                                   OPTIONS -O0)
  endif()

  get_property(targets GLOBAL PROPERTY WAYFIX_COMPILED_TARGETS)
  foreach(target IN LISTS targets ITEMS wayfix_proto)
    get_target_property(options ${target} COMPILE_OPTIONS)
    get_target_property(libraries ${target} LINK_LIBRARIES)
    if("OpenMP::OpenMP_CXX" IN_LIST libraries OR target STREQUAL "wayfix_cuda")
      continue()
    elseif(NOT "-O0" IN_LIST options)
      target_precompile_headers(${target} REUSE_FROM wayfix_optimized_headers)
    elseif("wayfix_support" IN_LIST libraries)
      target_precompile_headers(${target} REUSE_FROM wayfix_test_headers)
    else()
      continue()
    endif()
    # Programs would be compiled with -fPIE.
    target_compile_options(${target} PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-fPIC>)
    target_compile_definitions(${target} PRIVATE
                               $<TARGET_PROPERTY:fmt::fmt,INTERFACE_COMPILE_DEFINITIONS>)
    target_include_directories(${target} SYSTEM PRIVATE
                               $<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>)
  endforeach()
endfunction()
