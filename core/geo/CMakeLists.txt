wayfix_add_module(geo
  SOURCES earth.cc grid.cc rotation.cc trajectory.cc zone_name.cc
  PUBLIC wayfix::base Eigen3::Eigen
  PRIVATE PkgConfig::GeographicLib)
