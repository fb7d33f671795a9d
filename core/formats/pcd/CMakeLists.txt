# PCL's point clouds, in PCD files and in ROS's messages.
if(NOT WAYFIX_BUILD_PROGRAM)
  return()
endif()

wayfix_add_module(pcd PUBLIC wayfix_geo PRIVATE PkgConfig::Lzf)
