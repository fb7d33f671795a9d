# libwayfix.so holds the other modules and exports none of them, so that a user needs neither their
# headers nor their dependencies' development packages.
wayfix_add_module(api SHARED PUBLIC protobuf::libprotobuf PRIVATE wayfix_runtime)
target_compile_features(wayfix_api INTERFACE cxx_std_17)
target_include_directories(wayfix_api SYSTEM INTERFACE
                           $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/proto>)

set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_link_options(wayfix_api PRIVATE LINKER:--version-script=${exports})
# Until 1.0, a new minor version may need its users to be compiled again.
set_target_properties(wayfix_api PROPERTIES
  OUTPUT_NAME wayfix EXPORT_NAME wayfix LINK_DEPENDS ${exports}
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
