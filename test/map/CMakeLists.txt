wayfix_add_test(map SOURCES builder_test.cc files_test.cc joining_test.cc render_test.cc
                LINK wayfix::street PNG::PNG)
