wayfix_add_test(drives SOURCES kitti_test.cc map_commands_test.cc recorded_test.cc
                LINK wayfix::io wayfix::program wayfix::street)
