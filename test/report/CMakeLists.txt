wayfix_add_test(report SOURCES command_test.cc page_test.cc LINK wayfix::program wayfix::report)
