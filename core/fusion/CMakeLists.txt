wayfix_add_module(fusion
  SOURCES delay_buffer.cc frame_input.cc health.cc lidar_input.cc localizer.cc outcome.cc start.cc
  PUBLIC wayfix::ins wayfix::lidar wayfix::proto
  PRIVATE wayfix::io)
