wayfix_add_module(lidar SOURCES match_result.cc PUBLIC wayfix::map)
