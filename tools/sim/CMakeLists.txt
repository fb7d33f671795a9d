# The simulator links none of the estimator's modules, so that it cannot share their mistakes.
if(NOT WAYFIX_HAVE_SIMULATOR)
  return()
endif()

wayfix_add_module(sim
  SOURCES drive.cc imu.cc lidar.cc mesh.cc receiver.cc rinex_writer.cc road.cc scene.cc scenery.cc
          sky.cc surface.cc traffic.cc vehicle.cc world.cc
  PUBLIC wayfix::base wayfix::proto
  PRIVATE Eigen3::Eigen embree PkgConfig::GeographicLib)
