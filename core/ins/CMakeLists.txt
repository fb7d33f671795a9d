wayfix_add_module(ins
  SOURCES corridor.cc error_model.cc filter.cc gate.cc imu_digest.cc imu_noise.cc observation.cc
          strapdown.cc vehicle_aid.cc velocity_observation.cc
  PUBLIC wayfix::geo)
