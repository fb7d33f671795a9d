wayfix_add_test(base SOURCES bytes_test.cc file_test.cc options_test.cc text_test.cc
                LINK wayfix::base)
