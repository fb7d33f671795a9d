find_package(pugixml REQUIRED)

wayfix_add_module(apollo_map
  SOURCES lossy_map.cc map_config.cc node.cc
  PUBLIC wayfix::map
  PRIVATE pugixml::pugixml ZLIB::ZLIB)
