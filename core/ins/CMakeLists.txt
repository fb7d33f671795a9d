wayfix_add_module(ins
  SOURCES error_model.cc filter.cc gate.cc imu_noise.cc observation.cc strapdown.cc
  PUBLIC wayfix::geo)
