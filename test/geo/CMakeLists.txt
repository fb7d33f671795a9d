wayfix_add_test(geo SOURCES earth_test.cc grid_test.cc rotation_test.cc trajectory_test.cc
                LINK wayfix::geo)
