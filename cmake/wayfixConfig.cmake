# What find_package(wayfix) reads. It defines the target wayfix::wayfix.

include(CMakeFindDependencyMacro)
find_dependency(Protobuf)
include(${CMAKE_CURRENT_LIST_DIR}/wayfixTargets.cmake)
