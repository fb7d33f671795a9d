wayfix_add_test(ins SOURCES filter_test.cc jacobian_test.cc strapdown_test.cc LINK wayfix::scenario)
