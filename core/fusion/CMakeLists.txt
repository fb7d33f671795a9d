wayfix_add_module(fusion
  SOURCES delay_buffer.cc frame_input.cc gnss_source.cc health.cc imu_clock.cc lidar_input.cc
          localizer.cc localizer_sweeps.cc map_start.cc outcome.cc predictor.cc probation.cc
          rtk_input.cc search_pattern.cc start.cc sweep_tracker.cc
  PUBLIC wayfix::gnss wayfix::ins wayfix::lidar wayfix::proto
  PRIVATE wayfix::gnss_io wayfix::io)
