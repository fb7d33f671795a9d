cmake_minimum_required(VERSION 3.22)
project(wayfix_examples LANGUAGES CXX)

if(NOT TARGET wayfix::wayfix)
  find_package(wayfix 0.1 REQUIRED)
endif()

add_executable(localize_log localize_log.cc)
target_link_libraries(localize_log PRIVATE wayfix::wayfix)
