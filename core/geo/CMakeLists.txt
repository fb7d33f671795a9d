wayfix_add_module(geo
  PUBLIC wayfix_base wayfix_proto Eigen3::Eigen
  PRIVATE PkgConfig::GeographicLib)
