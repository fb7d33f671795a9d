# The simulator links none of the estimator's modules, so that it cannot share their mistakes.
if(NOT WAYFIX_HAVE_SIMULATOR)
  return()
endif()

wayfix_add_module(sim
  PUBLIC wayfix_base wayfix_proto
  PRIVATE Eigen3::Eigen embree PkgConfig::GeographicLib)
