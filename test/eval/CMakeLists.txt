wayfix_add_test(eval SOURCES run_files_test.cc score_test.cc trajectory_reader_test.cc
                LINK wayfix::eval)
