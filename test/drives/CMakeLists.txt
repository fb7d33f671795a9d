wayfix_add_test(drives SOURCES apollo_map_test.cc kitti_test.cc map_commands_test.cc recorded_test.cc
                LINK wayfix::io wayfix::program wayfix::street)
