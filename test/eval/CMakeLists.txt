wayfix_add_test(eval SOURCES score_test.cc trajectory_reader_test.cc LINK wayfix::eval)
