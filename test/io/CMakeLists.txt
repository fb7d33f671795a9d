wayfix_add_test(io SOURCES config_test.cc kitti_test.cc log_test.cc slice_test.cc LINK wayfix::io)
