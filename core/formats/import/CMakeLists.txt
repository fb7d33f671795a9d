wayfix_add_module(import COLD
  SOURCES csv_import.cc gnss_import.cc kitti_import.cc source_name.cc
  PUBLIC wayfix_csv wayfix_gnss_formats wayfix_kitti wayfix_log)

# Bags and PCD files need libraries that only the program asks for.
if(WAYFIX_BUILD_PROGRAM)
  file(GLOB sources CONFIGURE_DEPENDS *.cc)
  set_target_properties(wayfix_import PROPERTIES SOURCES "${sources}")
  target_link_libraries(wayfix_import PUBLIC wayfix_ros PRIVATE wayfix_yaml PkgConfig::GeographicLib)
endif()
