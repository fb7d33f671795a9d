if(NOT WAYFIX_BUILD_PROGRAM)
  return()
endif()

find_package(pugixml REQUIRED)
wayfix_add_module(apollo PUBLIC wayfix_map PRIVATE pugixml::pugixml ZLIB::ZLIB)
