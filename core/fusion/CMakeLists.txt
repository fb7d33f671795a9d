wayfix_add_module(fusion SOURCES lidar_input.cc PUBLIC wayfix::lidar wayfix::proto PRIVATE wayfix::io)
