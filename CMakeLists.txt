cmake_minimum_required(VERSION 3.22)
project(wayfix VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "LiDAR, GNSS and IMU localization for vehicles")

option(WAYFIX_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(WAYFIX_BUILD_BENCHMARKS "Build the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(WAYFIX_WARNINGS_AS_ERRORS "Fail on compiler warnings" OFF)
set(WAYFIX_SANITIZERS "" CACHE STRING "The value of -fsanitize=, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()

include(cmake/Compiler.cmake)
include(cmake/Cuda.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Modules.cmake)
include(cmake/PrecompiledHeaders.cmake)

add_subdirectory(proto)
add_subdirectory(core)
add_subdirectory(cuda)
add_subdirectory(tools)

if(WAYFIX_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
if(WAYFIX_BUILD_TESTS)
  enable_testing()
  add_subdirectory(test)
endif()

wayfix_share_precompiled_headers()
