# A user's project that takes wayfix from the git URL in WAYFIX_URL.
cmake_minimum_required(VERSION 3.22)
project(parent LANGUAGES CXX)

# The folders lie as in a checkout, so that the compiler cache knows each unit from the main build.
set(checkout ${CMAKE_BINARY_DIR}/wayfix)
include(FetchContent)
FetchContent_Declare(wayfix GIT_REPOSITORY ${WAYFIX_URL} GIT_TAG main
                     SOURCE_DIR ${checkout} BINARY_DIR ${checkout}/build
                     PATCH_COMMAND ${CMAKE_COMMAND} -E make_directory build)
FetchContent_MakeAvailable(wayfix)

add_executable(localize_log ${wayfix_SOURCE_DIR}/examples/localize_log.cc)
target_link_libraries(localize_log PRIVATE wayfix::wayfix)

add_subdirectory(../first_release first_release)
