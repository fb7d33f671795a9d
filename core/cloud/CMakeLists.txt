if(NOT WAYFIX_BUILD_PROGRAM)
  return()
endif()

wayfix_add_module(cloud
  SOURCES dialect.cc pcd.cc points.cc timing.cc
  PUBLIC wayfix::geo
  PRIVATE PkgConfig::Lzf)
