# Apart from wayfix_proto, so that a program which links the library can have Foxglove's own types.
if(NOT WAYFIX_BUILD_PROGRAM)
  return()
endif()

add_custom_command(
  OUTPUT foxglove.pb.cc foxglove.pb.h
  COMMAND protobuf::protoc --cpp_out=${CMAKE_CURRENT_BINARY_DIR} -I${CMAKE_CURRENT_SOURCE_DIR}
          -I${Protobuf_INCLUDE_DIR} ${CMAKE_CURRENT_SOURCE_DIR}/foxglove.proto
  DEPENDS foxglove.proto
  COMMENT "Generating the classes for Foxglove")

add_library(wayfix_foxglove STATIC ${CMAKE_CURRENT_BINARY_DIR}/foxglove.pb.cc)
set_target_properties(wayfix_foxglove PROPERTIES UNITY_BUILD OFF)
target_compile_options(wayfix_foxglove PRIVATE -O0)
target_include_directories(wayfix_foxglove SYSTEM PUBLIC ${PROJECT_BINARY_DIR})
target_link_libraries(wayfix_foxglove PUBLIC protobuf::libprotobuf)
